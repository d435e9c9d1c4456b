package dev.confirmd.engine.step;

import static dev.confirmd.testing.Coins.TILL;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.store.Stores;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Paper;
import dev.confirmd.testing.Rig;
import dev.confirmd.testing.RigTest;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The machine's clock is set wrong, and then right again. */
class WrongClockTest extends RigTest {
  private static final Duration YEAR = Duration.ofDays(365);

  private Duration elapsed(Outpoint id) {
    return Duration.ofSeconds(rig.payment(id).path("elapsed_seconds").asLong());
  }

  private void setClock(Duration error) {
    rig.setClockError(error);
    rig.deliverAll();
  }

  @ParameterizedTest
  @CsvSource({"365, false", "365, true", "-365, false", "-365, true", "1, true", "-1, true"})
  void itOutlastsItsCorrectionByThreeHoursOfTAtMost(int days, boolean restarts) {
    rig.mineAfter(10, PAY);
    for (Duration error :
        List.of(Duration.ofDays(days), Duration.ZERO, Duration.ofDays(days), Duration.ZERO)) {
      if (restarts) {
        rig.engine.stop();
        rig.crash();
        rig.setClockError(error);
        rig.restart();
      } else {
        setClock(error);
      }
    }
    RawTx next = Coins.payment(2, 1_000);
    rig.mineAfter(10, next);

    assertThat(elapsed(ID)).isBetween(Duration.ofMinutes(20), Duration.ofMinutes(200));
    assertThat(elapsed(next.output(0))).isBetween(Duration.ofMinutes(10), Duration.ofMinutes(190));
    rig.mineQuickly(10);
    assertThat(List.of(rig.state(ID), rig.state(next.output(0)))).containsOnly("safe");
  }

  @Test
  void aClockThatIsSetBackWhileItRunsShortensNoT() {
    rig.mineAfter(90, PAY);

    setClock(Duration.ofMinutes(-80));

    assertThat(elapsed(ID)).isEqualTo(Duration.ofMinutes(90));
  }

  @Test
  void aClockThatIsFarBehindGivesNoVerdictAndNoInvoiceAndSaysSo() {
    rig.mineAfter(600, PAY);
    rig.mineQuickly(4);

    rig.crash();
    rig.setClockError(Duration.ofDays(-1));
    rig.restart();

    assertThat(rig.isInSync()).isFalse();
    assertThat(rig.story(ID)).containsExactly("seen");
    assertThat(rig.problems()).contains("clock is over two hours behind");
    assertThatThrownBy(() -> rig.invoice("order", 1_000, TILL)).hasMessageContaining("clock");
  }

  @Test
  void aMomentInTheFutureExpiresAndDropsNothing() {
    rig.invoice("order", 500_000, TILL);
    rig.relay(PAY);

    setClock(YEAR);
    rig.idle(Duration.ofSeconds(40));
    setClock(Duration.ZERO);

    assertInvoice("open", 250_000, 0, false);
  }

  @Test
  void whatWasDatedInTheFutureStillRunsOut() {
    setClock(YEAR);
    rig.invoice("order", 500_000, TILL);
    rig.relay(PAY);
    setClock(Duration.ZERO);

    rig.pass(Duration.ofHours(1));
    rig.poll();
    assertInvoice("expired", 250_000, 0, false, "expired");
    rig.pass(Duration.ofDays(14));
    rig.poll();
    assertThat(rig.state(ID)).isEqualTo("dropped");
  }

  @Test
  void timesThatAnEarlierReleaseMovedAYearBackAreMended() {
    rig.mineAfter(10, PAY);
    rig.crash();
    long year = YEAR.toMillis();
    Stores.execute(
        "UPDATE blocks SET received_at = received_at - "
            + year
            + ", trusted_before = trusted_before - "
            + year);
    Stores.execute(
        "UPDATE payments SET clock_estimated = TRUE, clock_started_at = clock_started_at - "
            + year);

    rig.restart();
    RawTx next = Coins.payment(2, 1_000);
    rig.mineAfter(10, next);

    // Each parent's header time, less the slack of two hours.
    assertThat(elapsed(ID)).isEqualTo(Duration.ofMinutes(140));
    assertThat(elapsed(next.output(0))).isEqualTo(Duration.ofMinutes(130));
  }

  @ParameterizedTest
  @ValueSource(ints = {0, 3})
  void aSlowClockDoesNotMakeLateBlocksLookPunctual(int blocksSince) {
    setClock(Duration.ofHours(-1));
    IntStream.range(0, blocksSince).forEach(unused -> rig.mineAfter(10));
    Instant cutOff = rig.now;
    rig.pass(Duration.ofMinutes(60));

    for (int block = 1; block <= 5; block++) {
      rig.pass(Duration.ofSeconds(6));
      rig.mineStamped(
          cutOff.plusSeconds(block * 480L), block == 2 ? new RawTx[] {PAY} : new RawTx[0]);
    }

    assertThat(elapsed(ID))
        .isGreaterThanOrEqualTo(Duration.between(cutOff.plusSeconds(480), rig.now));
    assertThat(rig.story(ID)).containsExactly("seen");
  }

  @ParameterizedTest
  @CsvSource({"6, 6m after the times", "-6, 6m before the times", "4, ''"})
  void aClockThatIsMinutesOffIsReported(int minutes, String words) {
    setClock(Duration.ofMinutes(minutes));

    IntStream.range(0, 4).forEach(unused -> rig.mineAfter(10));

    assertThat(rig.problems()).matches(words.isEmpty() ? "" : "Blocks come " + words + ".*");
  }

  @Test
  void aLongWayBackGivesNoVerdictUntilANewBlock() {
    configure("policies: {default: {max_risk: 0.00001%}}");
    rig.mineQuickly(4, PAY);
    rig.pass(Duration.ofMinutes(150));
    rig.poll();

    setClock(Duration.ofMinutes(-265));
    restartWith("policies: {default: {max_risk: 1%}}");

    assertThat(Paper.risk(4, 0.1, 154 * 60)).isGreaterThan(0.01);
    assertThat(rig.isInSync()).isTrue();
    assertThat(rig.story(ID)).containsExactly("seen");
  }

  @ParameterizedTest
  @CsvSource({"365, false", "365, true", "-10, false", "-10, true"})
  void theFirstStartsClockDoesNotDecideWhichBlocksAreRead(int days, boolean restarts) {
    rig = new Rig();
    rig.config = Rig.config(folder, "");
    rig.node.mayBeDropped = true;
    rig.mineAfter(0, Coins.payment(2, 1_000));
    rig.pass(Duration.ofDays(10));
    rig.mineAfter(0);
    rig.setClockError(Duration.ofDays(days));
    rig.start();
    if (days < 0) {
      rig.connect();
    }
    rig.deliverAll();

    if (restarts) {
      rig.crash();
    }
    setClock(Duration.ZERO);
    rig.mineAfter(30, PAY);
    rig.restart();
    rig.poll();

    assertThat(rig.payments()).containsOnlyKeys(ID.toString());
    assertThat(rig.payment(ID).path("historical").asBoolean()).isFalse();
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aClockThatIsHoursAheadDoesNotMakeNewMoneyLookOld(boolean minedDuringAStop) {
    setClock(Duration.ofHours(8));
    IntStream.range(0, 3).forEach(unused -> rig.mineAfter(10));
    rig.invoice("order", 250_000, TILL);
    if (minedDuringAStop) {
      rig.crash();
    }

    rig.mineAfter(10, PAY);
    rig.restart();

    assertInvoice("processing", 250_000, 0, false, "processing");
  }

  @Test
  void aMomentInThePastLeavesInvoicesAndNewPaymentsAsTheyAre() {
    rig.pass(Duration.ofMinutes(40));
    JsonNode expiry =
        rig.invoice(rig.invoice("order", 250_000, TILL).value().invoice().id()).path("expires_at");

    setClock(Duration.ofMinutes(-150));
    setClock(YEAR.negated());
    rig.relay(PAY);
    setClock(Duration.ZERO);
    rig.mineAfter(10);

    assertThat(rig.invoice("order").path("expires_at")).isEqualTo(expiry);
    assertInvoice("processing", 250_000, 0, false, "processing");
  }
}
