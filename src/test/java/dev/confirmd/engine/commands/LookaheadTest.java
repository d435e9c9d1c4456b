package dev.confirmd.engine.commands;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.confirmd.app.config.ConfigReader;
import dev.confirmd.app.config.Flags;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Rig;
import dev.confirmd.testing.RigTest;
import dev.confirmd.testing.Slow;
import dev.confirmd.testing.Wallet;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Map;
import java.util.Queue;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * A watch with a gap of 300 has 100 more scripts in hand, and a payment to its far end outruns
 * them.
 */
@Slow
class LookaheadTest extends RigTest {
  private static final RawTx FAR = Wallet.payment(299);
  private static final RawTx BEYOND = Wallet.payment(590);

  private final Queue<Runnable> derivations = new ArrayDeque<>();

  @BeforeEach
  void startWithASlowDeriver() {
    configure(
        Wallet.watch("gap_limit: 300")
            .replace("}]", "}, {id: till, address: " + Coins.TILL.text() + "}]"));
    rig.idle(Duration.ofSeconds(15));
    rig.deriver = derivations::add;
  }

  private void derive() {
    rig.deriver = Runnable::run;
    derivations.forEach(Runnable::run);
    rig.idle(Duration.ofSeconds(15));
  }

  private void assertFoundAsNews(RawTx tx) {
    assertThat(rig.story(tx.output(0))).containsExactly("seen", "safe");
    assertThat(rig.payment(tx.output(0)).path("historical").asBoolean()).isFalse();
    assertThat(rig.problems()).isEmpty();
  }

  @Test
  void aPaymentWithinTheReserveWaitsForNothing() {
    rig.mineAfter(1, Wallet.payment(390), Wallet.payment(95));
    assertThat(rig.payments()).hasSize(2);
  }

  @Test
  void otherVerdictsGoOnAndWhatWasMissedIsFoundBeforeAnAddressIsGivenOut() {
    rig.mineAfter(1, BEYOND, FAR, PAY);
    rig.mineQuickly(6, Wallet.payment(880));
    assertThat(List.of(rig.state(ID), rig.state(FAR.output(0)))).containsOnly("safe");
    assertThat(rig.payments()).hasSize(2);
    assertThatThrownBy(() -> rig.invoice("early", 1_000, "shop")).isInstanceOf(Refusal.class);

    derive();
    assertFoundAsNews(BEYOND);
    assertFoundAsNews(Wallet.payment(880));
    assertThat(rig.invoice("order", 1_000, "shop").value().invoice().address())
        .isEqualTo(Wallet.address(881));
  }

  @Test
  void aCrashMeanwhileLosesNothing() {
    rig.mineAfter(1, FAR, BEYOND);
    derivations.clear();
    rig.deriver = Runnable::run;
    rig.restart();
    rig.mineQuickly(6);
    assertFoundAsNews(BEYOND);
  }

  @Test
  void aReorganisationMeanwhileIsReadAgainFromItsFork() {
    rig.mineQuickly(2);
    rig.mineAfter(1, FAR);
    rig.reorganise(3, 0, BEYOND, FAR);
    rig.mineQuickly(6);
    derive();
    assertFoundAsNews(BEYOND);
  }

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3})
  void aRescanThatIsAskedForMeanwhileNeitherDropsItNorMakesItHistory(int fromHeight) {
    rig.mineQuickly(1);
    rig.mineAfter(1, FAR, BEYOND);
    rig.mineQuickly(6);
    rig.engine.shop().watches().rescan("shop", fromHeight, false);
    derive();
    assertFoundAsNews(BEYOND);
  }

  @Test
  void aRescanThatWaitsForPrunedBlocksDoesNotHoldItUp() {
    rig.deriver = Runnable::run;
    rig.node.pruned = true;
    rig.node.mayBeDropped = true;
    for (int block = 0; block < 300; block++) {
      rig.mineAfter(10);
    }
    rig.restart();
    rig.node.refusesBefore = Rig.START.plus(Duration.ofHours(1));
    rig.engine.shop().watches().rescan("shop", 1, false);
    rig.idle(Duration.ofSeconds(15));
    if (!rig.isConnected()) {
      rig.connect();
    }
    rig.mineQuickly(6, FAR, BEYOND);
    assertThat(rig.story(BEYOND.output(0))).containsExactly("seen", "safe");
    assertThat(rig.store.tables().watches().find("shop").orElseThrow().rescan()).isNotNull();
  }

  @Test
  void noAddressIsGivenOutAfterARestartEitherUntilItHasBeenRead() {
    rig.mineAfter(1, FAR, Wallet.payment(399), Wallet.payment(400));
    derivations.clear();
    rig.deriver = Runnable::run;
    rig.crash();
    rig.start();
    assertThatThrownBy(() -> rig.invoice("early", 1_000, "shop")).isInstanceOf(Refusal.class);
    rig.connect();
    rig.idle(Duration.ofSeconds(15));
    assertThat(rig.invoice("order", 1_000, "shop").value().invoice().address())
        .isEqualTo(Wallet.address(401));
  }

  @Test
  void blocksThatAWrongClockPassedOverAreStillGoneBackFor() {
    RawTx passedOver = Wallet.payment(3);
    Rig first = new Rig();
    first.config = rig.config;
    first.node.mayBeDropped = true;
    first.mineAfter(0);
    first.pass(Duration.ofDays(10));
    first.mineAfter(0);
    first.mineAfter(5, passedOver);
    first.setClockError(Duration.ofDays(1));
    first.start();
    first.connect();
    for (int left = 200;
        left > 0 && first.engine.status().tip().height() < first.chain.height();
        left--) {
      first.deliverOne();
      first.step();
    }
    first.crash();
    first.setClockError(Duration.ZERO);
    first.mineAfter(10, FAR);
    first.restart();
    first.idle(Duration.ofSeconds(30));
    assertThat(first.payments()).hasSize(2);
  }

  @Test
  void oneThatWasMissedInTheMempoolIsFoundThere() {
    rig.relay(FAR, BEYOND);
    assertThat(rig.payments()).hasSize(1);
    derive();
    assertThat(rig.state(BEYOND.output(0))).isEqualTo("seen");
  }

  @Test
  void aRescanThatOutrunsItsScriptsRepeatsTheBlockAsHistory() {
    configure("");
    rig.mineQuickly(6, BEYOND, FAR);
    restartWith(Wallet.watch("gap_limit: 300, since_height: 1"));
    rig.idle(Duration.ofSeconds(15));
    assertThat(rig.payments().values())
        .hasSize(2)
        .allMatch(payment -> payment.path("historical").asBoolean());
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aBlockThatIsPrunedBeforeItIsReadAgainCanBeGivenUp(boolean byRescan) {
    rig.mineAfter(1, FAR, BEYOND);
    for (int block = 0; block < 300; block++) {
      rig.mineAfter(10);
    }
    rig.node.pruned = true;
    rig.node.mayBeDropped = true;
    rig.node.refusesBefore = Rig.START.plus(Duration.ofHours(1));
    derivations.clear();
    rig.deriver = Runnable::run;
    rig.restart();
    stayConnected();
    assertThat(rig.problems()).contains("A rescan waits for block 3");
    assertThatThrownBy(() -> rig.invoice("early", 1_000, "shop")).isInstanceOf(Refusal.class);

    if (byRescan) {
      rig.engine.shop().watches().rescan("shop", 100, false);
    } else {
      rig.config =
          ConfigReader.read(
              folder.resolve("confirmd.yaml"),
              new Flags(null, List.of(), List.of(), null, null, "100"),
              Map.of());
      rig.restart();
    }
    stayConnected();

    assertThat(rig.problems()).isEmpty();
    assertThat(rig.invoice("order", 1_000, "shop").value().invoice().address())
        .isEqualTo(Wallet.address(300));
  }

  /** The node hangs up whenever it is asked for a block that it has pruned. */
  private void stayConnected() {
    for (int attempt = 0; attempt < 6; attempt++) {
      rig.idle(Duration.ofSeconds(40));
      if (!rig.isConnected()) {
        rig.connect();
      }
      rig.deliverAll();
    }
  }
}
