package dev.confirmd.engine.commands;

import static dev.confirmd.testing.Coins.PAYER;
import static dev.confirmd.testing.Coins.TILL;
import static dev.confirmd.testing.Coins.coin;
import static dev.confirmd.testing.Coins.spend;
import static dev.confirmd.testing.Coins.to;
import static org.assertj.core.api.Assertions.assertThat;

import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.RigTest;
import dev.confirmd.testing.Told;
import java.time.Duration;
import java.time.Instant;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Each invoice here is for 250,000 sats within an hour. */
class LateTest extends RigTest {
  private void order(Duration confirmWithin) {
    rig.invoice("order", 250_000, TILL, confirmWithin);
  }

  private void letTheHourPass() {
    rig.pass(Duration.ofMinutes(60));
    rig.poll();
    rig.pass(Duration.ofMinutes(1));
  }

  private boolean isLate() {
    return rig.invoice("order").path("late").asBoolean();
  }

  @ParameterizedTest(name = "{0} in time, replaced by {1}: late is {2}")
  @CsvSource({
    "1000, 100000000, true",
    "249999, 250000, true",
    "250000, 100000000, false",
    "260000, 255000, false"
  })
  void aReplacementIsTimelyForTheAmountOfferedInTime(long timely, long sats, boolean late) {
    order(null);
    rig.relay(Coins.payment(1, timely));
    letTheHourPass();

    rig.relay(spend(coin(1), to(TILL, sats), to(PAYER, 2)));
    rig.restart();
    rig.mineQuickly(12, spend(coin(1), to(TILL, sats), to(PAYER, 1)));

    assertThat(rig.invoice("order").path("state").asText()).isEqualTo("paid");
    assertThat(isLate()).isEqualTo(late);
  }

  @Test
  void oneTimelyPartDoesNotVouchForTwoOutputsThatReplaceIt() {
    order(null);
    rig.relay(Coins.payment(1, 125_000));
    letTheHourPass();

    rig.relay(spend(coin(1), to(TILL, 125_000), to(TILL, 125_000)));

    assertInvoice("processing", 250_000, 0, true, "expired", "processing");
  }

  @Test
  void timelyMoneyThatNeverConfirmsDoesNotVouchForLateMoneyThatDoes() {
    order(null);
    rig.relay(PAY);
    letTheHourPass();

    rig.mineQuickly(12, Coins.payment(2, 250_000));

    assertInvoice("paid", 500_000, 250_000, true, "processing", "paid");
  }

  @ParameterizedTest(name = "within {0}, mined after {1} minutes: late is {2}")
  @CsvSource({"PT2H, 180, false", "PT2H, 181, true", "PT0S, 61, true", ", 10000, false"})
  void moneyThatIsMinedAfterConfirmWithinIsLate(Duration confirmWithin, int minutes, boolean late) {
    order(confirmWithin);
    rig.relay(PAY);

    rig.mineAfter(minutes, PAY);
    rig.restart();
    rig.mineQuickly(1);

    assertThat(isLate()).isEqualTo(late);
  }

  @Test
  void aNodeThatComesBackWithItsOldTipExpiresNothing() {
    order(null);
    Instant inTime = rig.now.plus(Duration.ofMinutes(30));
    rig.crash();
    rig.pass(Duration.ofHours(3));
    rig.restart();
    rig.idle(Duration.ofSeconds(290));

    rig.mineStamped(inTime, PAY);

    assertInvoice("processing", 250_000, 0, false, "processing");
  }

  @ParameterizedTest
  @CsvSource({"true, true", "true, false", "false, true", "false, false"})
  void aDeadlineThatWeMissedEndsWithALaterBlockOrFiveMinutesInSync(boolean stopped, boolean block) {
    order(null);
    if (stopped) {
      rig.crash();
    } else {
      rig.disconnect();
      rig.deliverAll();
    }
    rig.passInRealTime(Duration.ofHours(3));
    if (stopped) {
      rig.start();
    }
    rig.connect();
    rig.deliverAll();
    rig.idle(Duration.ofSeconds(299));
    assertInvoice("open", 0, 0, false);

    if (block) {
      rig.mineAfter(0);
    } else {
      rig.idle(Duration.ofSeconds(1));
    }

    assertInvoice("expired", 0, 0, false, "expired");
  }

  @ParameterizedTest
  @CsvSource({"-1, false, false", "-1, true, false", "0, false, true"})
  void aBlockStampedBeforeTheDeadlineIsTimelyWheneverItComes(
      int seconds, boolean relayedFirst, boolean late) {
    order(null);
    Instant stamp = rig.now.plus(Duration.ofHours(1)).plusSeconds(seconds);
    letTheHourPass();
    if (relayedFirst) {
      rig.relay(PAY);
    }

    rig.mineStamped(stamp, PAY);

    assertInvoice("processing", 250_000, 0, late, "expired", "processing");
  }

  @ParameterizedTest(name = "replaced by {0} sats: late is {1}")
  @CsvSource({"1, true", "250000, false"})
  void aPaymentThatWasTakenBackAndIsMinedAfterAllIsOfferedAnew(long instead, boolean late) {
    order(null);
    rig.relay(PAY, spend(coin(1), to(TILL, instead), to(PAYER, 1)));
    letTheHourPass();

    rig.mineAfter(1, PAY);

    assertThat(isLate()).isEqualTo(late);
  }

  @ParameterizedTest(name = "{0} fee bumps: late is {1}")
  @CsvSource({"1, false", "3, true"})
  void feeBumpsHoldThePriceForFourteenDaysAtMost(int bumps, boolean late) {
    order(null);
    RawTx last = PAY;
    rig.relay(last);
    for (int bump = 1; bump <= bumps; bump++) {
      rig.pass(Duration.ofDays(13));
      rig.poll();
      last = spend(coin(1), to(TILL, 250_000), to(PAYER, bump));
      rig.relay(last);
    }
    assertInvoice("processing", 250_000, 0, late, "processing");

    rig.mineAfter(1);
    rig.mineQuickly(12, last);

    assertInvoice("paid", 250_000, 250_000, late, "processing", "paid");
  }

  @Test
  void aPaidInvoiceThatTurnsLateInAReorganisationIsRevokedAndPaidAnew() {
    order(Duration.ofMinutes(1));
    rig.mineQuickly(12, PAY);
    letTheHourPass();

    rig.reorganise(12, 0, PAY);

    assertInvoice("paid", 250_000, 250_000, true, "processing", "paid", "revoked", "paid");
    assertThat(Told.data(rig.events, "order", "invoice.paid"))
        .extracting(invoice -> invoice.path("late").asBoolean())
        .containsExactly(false, true);
  }
}
