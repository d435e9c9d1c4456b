package dev.confirmd.engine.step;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.confirmd.bitcoin.Header;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.testing.RigTest;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ClockTest extends RigTest {
  private void assertClock(Instant start, boolean estimated) {
    JsonNode clock = rig.payment(ID).path("clock");
    assertThat(Instant.parse(clock.path("started_at").asText())).isEqualTo(start);
    assertThat(clock.path("estimated").asBoolean()).isEqualTo(estimated);
  }

  @ParameterizedTest
  @CsvSource({"-300, -300", "0, 0", "3600, 0"})
  void itStartsAtTheEarlierOfTheParentsHeaderTimeAndItsArrival(int stampSeconds, int startSeconds) {
    rig.pass(Duration.ofMinutes(10));
    Instant arrival = rig.now;
    rig.mineStamped(arrival.plusSeconds(stampSeconds));
    rig.mineAfter(10, PAY);

    assertClock(arrival.plusSeconds(startSeconds), false);
    assertThat(rig.payment(ID).at("/blocks/0/arrived_at").asText()).isEqualTo(rig.now.toString());
  }

  @Test
  void firstConfirmationStartsItAtTheConfirmingBlock() {
    configure("risk: {clock: first-confirmation}");
    rig.mineAfter(10, PAY);

    assertClock(rig.now, false);
  }

  @Test
  void aChildInABurstMovesAFirstConfirmationClockBack() {
    configure("risk: {clock: first-confirmation}");
    Instant lastTrusted = rig.now;
    rig.mineAfter(30, PAY);
    rig.mineAfter(0);

    assertClock(lastTrusted, true);
  }

  @ParameterizedTest
  @CsvSource({"5, true", "6, false"})
  void aParentWithinFiveSecondsOfItsChildIsNotTrusted(int gapSeconds, boolean burst) {
    Instant grandparent = rig.now;
    rig.mineAfter(30);
    Instant parent = rig.now;
    rig.pass(Duration.ofSeconds(gapSeconds));
    rig.mineAfter(0, PAY);

    assertClock(burst ? grandparent : parent, burst);
  }

  @Test
  void afterAShortStopTheLastTrustedArrivalStandsIn() {
    Instant lastTrusted = rig.now;
    rig.crash();
    rig.mineAfter(20);
    rig.mineAfter(20, PAY);
    rig.restart();

    assertClock(lastTrusted, true);
    assertThat(rig.payment(ID).at("/blocks/0/arrived_at").isNull()).isTrue();
  }

  @Test
  void afterAnHoursLongAbsenceTheHeaderTimeLessTheSlackStandsIn() {
    rig.disconnect();
    Header parent = rig.mineAfter(300);
    rig.mineAfter(10, PAY);
    rig.connect();
    rig.deliverAll();

    assertClock(parent.time().minus(Duration.ofHours(2)), true);
  }

  @Test
  void hoursOfBlocksInABurstDoNotLookQuick() {
    Instant cutOff = rig.now;
    rig.pass(Duration.ofHours(6));
    // Each was mined an hour after the last, and stamped as far ahead as nodes allow.
    for (int hour = 1; hour <= 6; hour++) {
      rig.mineStamped(
          cutOff.plus(Duration.ofHours(hour + 2L)), hour == 2 ? new RawTx[] {PAY} : new RawTx[0]);
    }

    assertClock(cutOff.plus(Duration.ofHours(1)), true);
    assertThat(rig.story(ID)).containsExactly("seen");
  }

  @Test
  void aLateBlockThatComesAloneDoesNotVouchForTheBurstAfterIt() {
    Instant cutOff = rig.now;
    rig.pass(Duration.ofHours(3));
    rig.mineStamped(cutOff.plus(Duration.ofMinutes(10)));
    rig.pass(Duration.ofSeconds(6));
    rig.mineStamped(cutOff.plus(Duration.ofMinutes(140))); // Mined at 20, and stamped ahead.
    rig.mineAfter(0, PAY);
    assertClock(cutOff.plus(Duration.ofMinutes(20)), true);
  }

  /** Three blocks were mined 10, 20 and 30 minutes into an outage, and the last has the payment. */
  @ParameterizedTest(name = "stamped at {0}, {1} and {2} minutes")
  @CsvSource({"10, 125, 30", "10, 125, 125", "125, 125, 30"})
  void aNodeThatRejoinsSlowlyIsGivenAwayByAnyHonestStamp(int first, int parent, int last) {
    Instant cutOff = rig.now;
    rig.pass(Duration.ofMinutes(125));
    for (int minutes : List.of(first, parent)) {
      rig.mineStamped(cutOff.plus(Duration.ofMinutes(minutes)));
      rig.pass(Duration.ofSeconds(6));
    }
    rig.mineStamped(cutOff.plus(Duration.ofMinutes(last)), PAY);
    rig.restart();

    assertClock(cutOff.plus(Duration.ofMinutes(125 - 120)), true);
  }

  @Test
  void aLateBlockCastsNoDoubtOnOneThatCameBeforeItWasMined() {
    Instant parent = rig.now;
    rig.pass(Duration.ofHours(1));

    rig.mineStamped(parent.plusSeconds(60), PAY);

    assertClock(parent, false);
  }

  @Test
  void aBlockThatWaitedWhileTheDaemonWasFrozenIsNotTrusted() {
    Instant lastTrusted = rig.now;
    rig.passInRealTime(Duration.ofHours(1));
    assertThat(rig.isInSync()).isFalse();
    rig.mineStamped(rig.now);
    rig.mineAfter(10, PAY);

    assertClock(lastTrusted, true);
  }

  @Test
  void aBlockThatCameByAReorganisationIsNotTrusted() {
    Instant fork = rig.now;
    rig.mineAfter(10);
    rig.reorganise(1, 0);
    rig.mineAfter(10, PAY);

    assertClock(fork, true);
  }

  @Test
  void arrivalsSurviveARestart() {
    Instant parent = rig.now;
    rig.pass(Duration.ofMinutes(3));
    rig.restart();
    rig.mineAfter(10, PAY);

    assertClock(parent, false);
  }

  @Test
  void aSystemClockSetBackWhileStoppedDoesNotShortenT() {
    rig.mineAfter(40, PAY);
    rig.crash();
    rig.pass(Duration.ofMinutes(-30));
    rig.restart();

    assertThat(rig.payment(ID).path("elapsed_seconds").asDouble()).isEqualTo(2400);
  }
}
