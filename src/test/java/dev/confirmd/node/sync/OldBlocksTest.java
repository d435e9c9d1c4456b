package dev.confirmd.node.sync;

import static org.assertj.core.api.Assertions.assertThat;

import dev.confirmd.app.config.ConfigReader;
import dev.confirmd.app.config.Flags;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.RigTest;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A node that hangs up when it is asked for old blocks. It is dialled again after a second. */
class OldBlocksTest extends RigTest {
  /** Returns in how many of the seconds it was in sync. */
  private int run(int seconds) {
    int inSync = 0;
    for (int i = 0; i < seconds; i++) {
      if (!rig.isConnected()) {
        rig.connect();
      }
      rig.idle(Duration.ofSeconds(1));
      inSync += rig.isInSync() ? 1 : 0;
    }
    return inSync;
  }

  /** The payment is in the first, at height 3, and the node refuses those that it ends with. */
  private void mineUnseen(int blocks, Duration apart, int refused) {
    rig.crash();
    for (int i = 0; i < blocks; i++) {
      rig.pass(apart);
      rig.chain.mine(rig.now, i == 0 ? List.of(PAY) : List.of());
      rig.node.refusesBefore = i == refused ? rig.now : rig.node.refusesBefore;
    }
  }

  @ParameterizedTest(name = "{0}")
  @CsvSource({
    "past its upload target, 20, PT12H, 5, false, maxuploadtarget",
    "checking a snapshot, 400, PT10M, 100, true, assumeutxo",
    "for a reason of its own, 400, PT10M, 50, false, whitelist=download"
  })
  void aRescanWaitsAndTriesEverMoreRarelyWhileTheTipIsFollowed(
      String name, int blocks, Duration apart, int refused, boolean pruned, String advice) {
    configure("watches: []");
    mineUnseen(blocks, apart, refused);
    Instant limit = rig.node.refusesBefore;
    rig.node.refusesBefore = Instant.EPOCH;
    rig.node.pruned = pruned;
    rig.restart();
    rig.node.refusesBefore = limit;
    rig.node.connections = 0;
    restartWith("watches: [{address: " + Coins.TILL.text() + ", since_height: 3}]");

    // After 30 s, and then after 1, 2, 4 and 8 minutes.
    assertThat(run(1000)).isGreaterThan(990);
    assertThat(rig.node.connections).isBetween(6, 8);
    assertThat(rig.problems()).contains("A rescan waits for block 3", advice);
    RawTx fresh = Coins.payment(2, 1000);
    rig.mineAfter(1, fresh);
    assertThat(rig.state(fresh.output(0))).isEqualTo("confirming");

    rig.node.refusesBefore = Instant.EPOCH;
    run(1000);
    assertThat(rig.payments()).containsKey(ID.toString());
    assertThat(rig.problems()).isEmpty();
  }

  @Test
  void afterNineDaysAwayItNamesTheCauseAndSkipsNoMoreThanIsRefused() {
    mineUnseen(18, Duration.ofHours(12), 3);
    rig.start();
    run(10);
    assertThat(rig.problems())
        .contains("No peer gives block 3", "maxuploadtarget", "--skip-to-height 6");
    assertThat(rig.engine.status().tip().height()).isEqualTo(2);

    rig.crash();
    rig.chain.rewind(5);
    RawTx kept = Coins.payment(2, 1000);
    rig.chain.mine(rig.node.refusesBefore.plusSeconds(3600), List.of(kept));
    rig.chain.mine(rig.now, List.of());
    rig.config =
        ConfigReader.read(
            folder.resolve("confirmd.yaml"),
            new Flags(null, List.of(), List.of(), null, null, "999"),
            Map.of());
    rig.start();
    run(10);
    assertThat(rig.isInSync()).isTrue();
    assertThat(rig.payments()).containsOnlyKeys(kept.output(0).toString());
  }

  @Test
  void aSecondPeerGivesWhatTheFirstRefuses() {
    mineUnseen(18, Duration.ofHours(12), 3);
    rig.other.copyChainOf(rig.node);
    rig.start();
    run(10);
    rig.other.connect();
    run(1);

    assertThat(rig.isInSync()).isTrue();
    assertThat(rig.payments()).containsKey(ID.toString());
  }
}
