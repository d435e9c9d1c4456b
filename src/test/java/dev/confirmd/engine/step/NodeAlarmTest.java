package dev.confirmd.engine.step;

import static org.assertj.core.api.Assertions.assertThat;

import dev.confirmd.testing.RigTest;
import dev.confirmd.testing.Told;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class NodeAlarmTest extends RigTest {
  @Test
  void lostComesAfterAMinuteAndRestoredFollowsOnceEvenAcrossARestart() {
    rig.disconnect();
    rig.deliverAll();
    rig.passInRealTime(Duration.ofSeconds(59));
    rig.step();
    assertThat(rig.events).isEmpty();
    rig.passInRealTime(Duration.ofSeconds(1));
    rig.step();
    rig.passInRealTime(Duration.ofHours(1));
    rig.step();
    assertThat(rig.events).extracting(Told::type).containsExactly("node.lost");

    rig.restart();
    rig.restart();

    assertThat(rig.events).extracting(Told::type).containsExactly("node.lost", "node.restored");
  }
}
