package dev.confirmd.shop;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.confirmd.regtest.RawTx;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.RigTest;
import dev.confirmd.testing.Wallet;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Queue;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/**
 * A watch with a gap of 300 has 100 more scripts in hand, and a payment to its far end outruns
 * them.
 */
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
}
