package dev.confirmd.node.sync;

import static org.assertj.core.api.Assertions.assertThat;

import dev.confirmd.testing.Rig;
import dev.confirmd.testing.RigTest;
import dev.confirmd.testing.Slow;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** A connection that breaks in the middle of a long catch-up. */
@Slow
class CatchUpTest extends RigTest {
  private void breakOffBehind(int blocks, int messages) {
    rig.crash();
    rig.pass(Duration.ofHours(3));
    IntStream.range(0, blocks).forEach(unused -> rig.chain.mine(Rig.START, List.of()));
    rig.chain.mine(rig.now, List.of(PAY));
    rig.start();
    rig.connect();
    for (int i = 0; i < messages; i++) {
      rig.step();
      assertThat(rig.deliverOne()).isTrue();
    }
    rig.disconnect();
    rig.deliverAll();
    rig.connect();
    rig.deliverAll();
  }

  @Test
  void itGoesOnEvenWithAsManyHeadersWaitingAsItWillHold() {
    breakOffBehind(54_000, 1_000);
    assertThat(rig.isInSync()).isTrue();
    assertThat(rig.state(ID)).isEqualTo("confirming");
  }

  @Test
  void aPrunedNodeThatWasSendingOldBlocksIsAskedForThemAgain() {
    rig.node.pruned = true;
    breakOffBehind(1_000, 50);
    assertThat(rig.isInSync()).isTrue();
    assertThat(rig.state(ID)).isEqualTo("confirming");
  }
}
