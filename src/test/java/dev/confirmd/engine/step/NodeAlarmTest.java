package dev.confirmd.engine.step;

import static org.assertj.core.api.Assertions.assertThat;

import dev.confirmd.bitcoin.Header;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.ledger.event.Outage;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Rig;
import dev.confirmd.testing.RigTest;
import dev.confirmd.testing.Told;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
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

  @Test
  void aNodeThatAnswersButIsOutOfSyncForTenMinutesIsLost() {
    Header top = rig.chain.tip();
    byte[] block = rig.chain.block(top.hash()).orElseThrow();
    rig.chain.rewind(rig.chain.height() - 1);
    rig.poll();
    rig.idle(Duration.ofSeconds(590));
    assertThat(rig.events).isEmpty();

    rig.idle(Duration.ofSeconds(20));
    assertThat(rig.events).extracting(Told::type).containsExactly("node.lost");
    assertThat(rig.events.get(0).at("/data/reason").asText()).isEqualTo("out_of_sync");

    rig.chain.append(top, block);
    rig.poll();
    assertThat(rig.events).extracting(Told::type).containsExactly("node.lost", "node.restored");
  }

  @Test
  void aPauseOfTheDaemonIsNoOutage() {
    rig.passInRealTime(Duration.ofHours(1));
    rig.deliverAll();

    assertThat(rig.isInSync()).isTrue();
    assertThat(rig.events).isEmpty();
  }

  @Test
  void aNodeOnALighterBranchIsReportedWithTheSafePaymentsThatTheBranchLacks() {
    RawTx earlier = Coins.payment(2, 1_000_000);
    RawTx minedAgain = Coins.payment(3, 2_000_000);
    rig.mineQuickly(1, earlier);
    int fork = rig.chain.height();
    rig.mineQuickly(6, PAY, minedAgain);
    assertThat(rig.state(ID)).isEqualTo("safe");
    rig.events.clear();

    rig.chain.rewind(fork);
    rig.mineAfter(1, Coins.spend(Coins.coin(1), Coins.to(Coins.PAYER, 250_000)));
    rig.mineAfter(1, minedAgain);

    assertThat(rig.isInSync()).isFalse();
    assertThat(rig.problems())
        .contains(
            Rig.PEER + " is on another branch",
            "after height " + fork,
            "lacks 1 safe payment, so hold the goods: " + ID)
        .doesNotContain(
            "Wait for it to sync", minedAgain.txid().toString(), earlier.txid().toString());
    rig.idle(Duration.ofSeconds(59));
    assertThat(rig.events).isEmpty();
    rig.idle(Duration.ofSeconds(2));
    rig.restart();
    rig.idle(Duration.ofMinutes(2));
    assertThat(rig.events).extracting(Told::type).containsExactly("node.diverged");
    assertThat(rig.events.get(0).at("/data/payment_ids")).hasToString("[\"" + ID + "\"]");

    rig.disconnect();
    rig.deliverAll();
    assertThat(rig.events).as("a node that is away may still be on its branch").hasSize(1);
    rig.connect();
    rig.mineQuickly(5);
    assertThat(rig.events).extracting(Told::type).contains("payment.revoked", "node.rejoined");
    assertThat(rig.problems()).doesNotContain("another branch", "leaves confirmd's chain");
  }

  @Test
  void aSecondNodesBranchIsReportedAgainWhenItComesToLackASafePayment() {
    RawTx minedThereFirst = Coins.payment(2, 1_000_000);
    rig.other.copyChainOf(rig.node);
    rig.other.chain.mine(rig.now, List.of(minedThereFirst));
    rig.mineQuickly(2);
    rig.other.connect();
    rig.deliverAll();
    rig.idle(Duration.ofSeconds(70));
    rig.mineQuickly(8, PAY, minedThereFirst);
    rig.idle(Duration.ofMinutes(3));

    assertThat(rig.events)
        .filteredOn(event -> Told.type(event).equals("node.diverged"))
        .extracting(event -> event.at("/data/payment_ids").toString())
        .containsExactly("[]", "[\"" + ID + "\"]");
  }

  @Test
  void aNodeWithNoNewBlockIsLostUntilOneComes() {
    NodeAlarm alarm = new NodeAlarm(Optional.empty(), Rig.START);

    assertThat(alarm.check(true, true, true, Rig.START)).isEmpty();
    assertThat(alarm.check(true, true, true, Rig.START.plusSeconds(600)))
        .contains(new NodeAlarm.Change(Outage.NO_BLOCKS));
    assertThat(alarm.check(true, true, true, Rig.START.plusSeconds(900))).isEmpty();
    assertThat(alarm.check(true, true, false, Rig.START.plusSeconds(901)))
        .contains(new NodeAlarm.Change(null));
  }
}
