package dev.confirmd.engine.step;

import static dev.confirmd.testing.Coins.KIOSK;
import static dev.confirmd.testing.Coins.STALL;
import static dev.confirmd.testing.Coins.TILL;
import static dev.confirmd.testing.Coins.coin;
import static dev.confirmd.testing.Coins.spend;
import static dev.confirmd.testing.Coins.to;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Paper;
import dev.confirmd.testing.RigTest;
import dev.confirmd.testing.Told;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class SafeRuleTest extends RigTest {
  @ParameterizedTest
  @ValueSource(ints = {1, 5, 10, 15, 30})
  void aPaymentIsSafeAtTheFirstBlockAtWhichThePapersRiskIsBelowTheThreshold(int minutes) {
    int expected =
        IntStream.range(1, 100)
            .filter(z -> Paper.risk(z, 0.1, z * minutes * 60.0) < 0.001)
            .findFirst()
            .orElseThrow();
    rig.relay(PAY);
    assertThat(rig.state(ID)).isEqualTo("seen");
    rig.mineAfter(minutes, PAY);
    for (int z = 1; z < expected; z++) {
      assertThat(rig.state(ID)).isEqualTo("confirming");
      rig.mineAfter(minutes);
    }

    assertThat(rig.story(ID)).containsExactly("seen", "safe");
    JsonNode safe = rig.told(ID, "payment.safe").get(0);
    assertThat(safe.path("confirmations").asInt()).isEqualTo(expected);
    assertThat(safe.path("elapsed_seconds").asDouble()).isEqualTo(expected * minutes * 60.0);
    assertThat(safe.path("blocks")).hasSize(expected);
    assertThat(safe.path("safe_at").asText()).isEqualTo(rig.now.toString());
    assertThat(safe.path("risks"))
        .hasSize(4)
        .allSatisfy(
            risk ->
                assertThat(risk.path("risk").asDouble())
                    .isCloseTo(
                        Paper.risk(
                            expected,
                            risk.path("attacker_share").asDouble(),
                            expected * minutes * 60.0),
                        withinPercentage(1e-7)));
    assertThat(rig.told(ID, "payment.confirmed"))
        .hasSize(expected)
        .allMatch(data -> data.path("state").asText().equals("confirming"));
  }

  /**
   * The stamps of the first eight blocks of the branch that Bitcoin Knots followed from height
   * 961,632, in minutes, from bitcoin-data/stale-blocks.
   */
  @Test
  void noPaymentTurnsSafeOnARealMinorityBranchThoughOneGetsEightConfirmations() {
    int before = -1;
    for (int minutes : new int[] {0, 97, 4_877, 5_106, 12_936, 18_637, 20_693, 28_622}) {
      rig.mineAfter(minutes - before, minutes == 0 ? PAY : Coins.payment(minutes, 250_000));
      before = minutes;
    }

    assertThat(rig.isInSync()).isTrue();
    assertThat(rig.payment(ID).path("confirmations").asInt()).isEqualTo(8);
    assertThat(rig.payments().values())
        .hasSize(8)
        .allMatch(payment -> payment.path("waiting_for").asText().equals("risk"));
    assertThat(rig.told(ID, "payment.confirmed"))
        .hasSize(8)
        .allMatch(data -> data.path("risk").asDouble() > 0.1);
  }

  @Test
  void eachShareIsClearedOnceAtItsOwnBlock() {
    rig.mineQuickly(20, PAY);

    assertThat(rig.told(ID, "payment.cleared"))
        .hasSize(4)
        .allSatisfy(
            data -> {
              double q = data.path("attacker_share").asDouble();
              assertThat(data.path("confirmations").asInt())
                  .isEqualTo(
                      IntStream.range(1, 20)
                          .filter(z -> Paper.risk(z, q, z * 60.0) < 0.001)
                          .findFirst()
                          .orElseThrow());
            });
  }

  @Test
  void riskClimbsBetweenBlocksButASafePaymentStaysSafe() {
    rig.mineQuickly(4, PAY);
    rig.pass(Duration.ofHours(5));
    rig.poll();

    assertThat(rig.payment(ID).path("risk").asDouble())
        .isCloseTo(Paper.risk(4, 0.1, 5 * 3600 + 240), withinPercentage(1e-7));
    assertThat(rig.state(ID)).isEqualTo("safe");
  }

  @Test
  void theForecastIsForTheBlocksStillNeeded() {
    // Against so weak an attacker only the count matters, so the wait has a gamma distribution.
    configure("policies: {default: {attacker_share: 1e-9, min_confirmations: 2}}");
    rig.relay(PAY);
    assertThat(rig.payment(ID).path("forecast"))
        .hasToString("{\"median_seconds\":1007,\"p90_seconds\":2334}");
    rig.mineAfter(1, PAY);
    assertThat(rig.payment(ID).path("forecast"))
        .hasToString("{\"median_seconds\":416,\"p90_seconds\":1382}");
    rig.mineAfter(1);
    assertThat(rig.payment(ID).path("forecast").isNull()).isTrue();
  }

  @Test
  void anUnconfirmedPaymentsForecastGrowsWithTheAgeOfTheTipUntilThereIsNone() {
    rig.relay(PAY);
    long fresh = rig.payment(ID).at("/forecast/median_seconds").asLong();
    rig.pass(Duration.ofHours(3));
    assertThat(rig.payment(ID).at("/forecast/median_seconds").asLong()).isGreaterThan(fresh + 1800);
    rig.pass(Duration.ofDays(400));
    assertThat(rig.payment(ID).path("forecast").isNull()).isTrue();
  }

  @Test
  void theMinimumCountHoldsBackSafeAndCleared() {
    configure("policies: {default: {min_confirmations: 9}}");
    rig.mineQuickly(8, PAY);
    assertThat(rig.events).extracting(Told::type).doesNotContain("payment.safe", "payment.cleared");
    rig.mineAfter(1);
    assertThat(rig.state(ID)).isEqualTo("safe");
  }

  @Test
  void aCoinbaseOutputWaitsForAHundredConfirmations() {
    RawTx coinbase = spend(Outpoint.NOTHING, to(TILL, 312_500_000));
    rig.mineQuickly(99, coinbase);
    assertThat(rig.events).extracting(Told::type).doesNotContain("payment.safe", "payment.cleared");
    rig.mineAfter(1);
    assertThat(rig.story(coinbase.output(0))).containsExactly("seen", "safe", "final");
  }

  @Test
  void splittingAPaymentDoesNotLowerItsStake() {
    configure("policies: {default: {max_loss_sats: 100}}");
    RawTx twoScripts = spend(coin(1), to(TILL, 1_000_000), to(KIOSK, 3_000_000));
    RawTx sameScript = spend(coin(2), to(TILL, 6_000_000));
    RawTx apart = spend(coin(3), to(STALL, 2_000_000));
    rig.relay(twoScripts, sameScript, apart);

    assertThat(
            Stream.of(
                    twoScripts.output(0),
                    twoScripts.output(1),
                    sameScript.output(0),
                    apart.output(0))
                .map(id -> rig.payment(id).path("threshold").asDouble()))
        .containsExactly(100 / 10e6, 100 / 4e6, 100 / 7e6, 100 / 2e6);
  }

  @Test
  void aPaymentIsReleasedWhenTheRestOfItsStakeIsDoubleSpent() {
    configure("policies: {default: {max_loss_sats: 1000}}");
    rig.relay(Coins.payment(2, 900_000_000));
    rig.mineQuickly(4, PAY);
    assertThat(rig.state(ID)).isEqualTo("confirming");

    rig.relay(spend(coin(2), to(Coins.PAYER, 1)));

    assertThat(rig.state(ID)).isEqualTo("safe");
  }

  @Test
  void everyOutputIsAPaymentAndALaterOneHasItsOwnClock() {
    RawTx many =
        spend(coin(1), to(TILL, 1), to(KIOSK, 2), to(Coins.PAYER, 3), to(STALL, 4), to(TILL, 5));
    RawTx later = Coins.payment(2, 6);
    rig.mineAfter(10, many);
    rig.mineAfter(7, later);

    assertThat(rig.payments().values())
        .extracting(
            p -> p.path("amount_sats").asInt(),
            p -> p.path("watch_id").asText(),
            p -> p.path("confirmations").asInt(),
            p -> p.path("elapsed_seconds").asInt())
        .containsExactlyInAnyOrder(
            tuple(1, "till", 2, 1020),
            tuple(2, "kiosk", 2, 1020),
            tuple(4, "stall", 2, 1020),
            tuple(5, "till", 2, 1020),
            tuple(6, "till", 1, 420));
  }

  @Test
  void outputsBelowTheWatchsMinimumAreIgnored() {
    configure("watches: [{address: " + TILL.text() + ", min_amount_sats: 1000}]");
    rig.mineAfter(1, spend(coin(1), to(TILL, 999), to(TILL, 1000)));

    assertThat(rig.payments().values())
        .extracting(payment -> payment.path("vout").asInt())
        .containsExactly(1);
  }

  @Test
  void aCatchUpGivesOneCountAndNoVerdictUntilItsEnd() {
    rig.crash();
    rig.mineQuickly(40, PAY);
    rig.start();
    rig.connect();
    while (rig.deliverOne()) {
      rig.passInRealTime(Duration.ofMillis(500));
      rig.step();
    }

    assertThat(rig.told(ID, "payment.seen").get(0).path("confirmations").asInt()).isLessThan(40);
    assertThat(rig.told(ID, "payment.confirmed"))
        .extracting(data -> data.path("confirmations").asInt())
        .containsExactly(40);
    assertThat(rig.told(ID, "payment.safe"))
        .extracting(data -> data.path("confirmations").asInt())
        .containsExactly(40);
  }

  @Test
  void aPaymentOutlivesItsWatchAndItsPolicy() {
    configure(
        "policies: {strict: {min_confirmations: 7}}\nwatches: [{id: old, address: "
            + TILL.text()
            + ", policy: strict, metadata: {order: 7}}]");
    rig.relay(PAY);
    restartWith("watches: []");
    RawTx bumped = spend(coin(1), to(TILL, 250_000), to(Coins.PAYER, 1));
    rig.relay(bumped);
    rig.mineQuickly(7, bumped);

    JsonNode safe = rig.told(bumped.output(0), "payment.safe").get(0);
    assertThat(
            List.of(
                safe.path("confirmations").asText(),
                safe.path("watch_id").asText(),
                safe.at("/metadata/order").asText()))
        .containsExactly("7", "old", "7");
  }

  @Test
  void aFinalPaymentLeavesMemoryAndIsNotFoundAgain() {
    configure("risk: {final_depth: 6}");
    rig.mineQuickly(6, PAY);
    assertThat(rig.engine.status().inFlight()).isEmpty();

    rig.relay(PAY);
    rig.mineAfter(1);

    assertThat(rig.story(ID)).containsExactly("seen", "safe", "final");
    assertThat(rig.payment(ID).path("confirmations").asInt()).isEqualTo(7);
  }
}
