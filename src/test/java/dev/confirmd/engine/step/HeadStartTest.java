package dev.confirmd.engine.step;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Paper;
import dev.confirmd.testing.RigTest;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Payments under the history model. */
class HeadStartTest extends RigTest {
  private static final String POLICY =
      "policies: {default: {model: history, attacker_hash_rate: added}}";

  /** When each block was mined, from height 1. */
  private final List<Instant> times = new ArrayList<>();

  private void mine(int minutes, RawTx... transactions) {
    rig.mineAfter(minutes, transactions);
    times.add(rig.now);
  }

  /** Long enough that the first, estimated, times have left the window. */
  @BeforeEach
  void mineADay() {
    configure(POLICY);
    IntStream.range(0, 150).forEach(unused -> mine(10));
  }

  /** For a payment in the newest block but so many. */
  private double expectedRisk(int z, double q) {
    List<Instant> upToClock = times.subList(times.size() - z - 145, times.size() - z);
    return Paper.historyRisk(
        z,
        q,
        true,
        upToClock.stream()
            .mapToDouble(at -> (double) Duration.between(at, rig.now).toSeconds())
            .toArray());
  }

  @Test
  void afterAGapEveryFigureFollowsTheFormulaAcrossARestart() {
    mine(95);
    rig.relay(PAY);
    // With none to start from, it would be the mean of max(0, Poisson(1.056) − 1), which is 0.404.
    assertThat(rig.payment(ID).path("head_start").asDouble()).isBetween(0.404, 0.42);
    // It needs six blocks even if they come at once.
    assertThat(rig.payment(ID).at("/forecast/median_seconds").asInt()).isGreaterThan(3_600);
    for (int z = 1; z <= 9; z++) {
      mine(3, z == 1 ? new RawTx[] {PAY} : new RawTx[0]);
      rig.restart();
      JsonNode payment = rig.payment(ID);
      assertThat(payment.path("risk").asDouble())
          .isCloseTo(expectedRisk(z, 0.1), withinPercentage(1e-6));
      assertThat(payment.at("/risks/3/risk").asDouble())
          .isCloseTo(expectedRisk(z, 0.3), withinPercentage(1e-6));
      assertThat(rig.state(ID)).isEqualTo(expectedRisk(z, 0.1) < 0.001 ? "safe" : "confirming");
      assertThat(rig.told(ID, "payment.cleared"))
          .hasSize(
              (expectedRisk(z, 0.05) < 0.001 ? 1 : 0)
                  + (expectedRisk(z, 0.1) < 0.001 ? 1 : 0)
                  + (expectedRisk(z, 0.2) < 0.001 ? 1 : 0));
    }
    assertThat(rig.told(ID, "payment.safe").get(0).path("confirmations").asInt())
        .isGreaterThan(Paper.confirmationsNeeded(0.1, 1_200, 0.001));
  }

  @Test
  void aGapThatConfirmdWasAwayForCountsAllTheSame() {
    rig.crash();
    for (int minutes : new int[] {95, 3, 3, 3, 3, 3}) {
      rig.pass(Duration.ofMinutes(minutes));
      rig.chain.mine(rig.now, times.size() == 151 ? List.of(PAY) : List.of());
      times.add(rig.now);
    }
    rig.restart();
    assertThat(rig.payment(ID).path("risk").asDouble())
        .isGreaterThanOrEqualTo(expectedRisk(5, 0.1));
    assertThat(rig.state(ID)).isEqualTo("confirming");
  }

  @Test
  void aPolicyThatLeavesTheConfigurationKeepsItsAttackerForItsPayments() {
    restartWith(
        "watches: [{address: "
            + Coins.TILL.text()
            + ", policy: big}]\n"
            + POLICY.replace("default", "big"));
    mine(95);
    mine(3, PAY);
    restartWith("watches: []");
    assertThat(rig.payment(ID).path("assumptions").toString()).contains("history", "added");
    assertThat(rig.payment(ID).path("risk").asDouble())
        .isCloseTo(expectedRisk(1, 0.1), withinPercentage(1e-6));
  }

  @Test
  void paymentsThatAreWeeksOldAreReleasedInACatchUp() {
    rig.crash();
    for (int i = 0; i < 1_500; i++) {
      rig.pass(Duration.ofMinutes(10));
      rig.chain.mine(rig.now, i % 50 == 0 ? List.of(Coins.payment(i + 1, 10_000)) : List.of());
    }
    rig.restart();
    assertThat(rig.payments().values())
        .hasSize(30)
        .allSatisfy(
            payment -> {
              assertThat(payment.path("state").asText()).matches("safe|final");
              assertThat(payment.path("risk").asDouble()).isLessThan(1e-20);
            });
  }
}
