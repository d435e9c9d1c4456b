package dev.confirmd.risk;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.google.common.base.Splitter;
import com.google.common.math.Stats;
import dev.confirmd.testing.AttackGame;
import dev.confirmd.testing.Slow;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.SplittableRandom;
import java.util.stream.DoubleStream;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class BreakEvenTest {
  private static final int TRIALS = 1_000_000;

  @Test
  void everyReferencePointHoldsToSixDigits() throws IOException {
    List<String> lines =
        Files.readAllLines(Path.of("src/test/resources/dev/confirmd/risk/break-even.csv"));
    assertThat(lines).hasSize(1 + 48);
    for (String line : lines.subList(1, lines.size())) {
      double[] row =
          Splitter.on(',').splitToStream(line).mapToDouble(Double::parseDouble).toArray();
      assertThat(BreakEven.blockRewards((int) row[0], row[1]))
          .as(line)
          .isCloseTo(row[2], within(row[2] * 1e-6));
    }
  }

  @Test
  @Slow
  void theCornersGiveStakesThatRiseWithTheCount() {
    for (double q :
        new double[] {Double.MIN_VALUE, 1e-300, 1e-9, 0.25, 0.4, 0.49, Math.nextDown(0.5)}) {
      double before = 0;
      for (int z : new int[] {0, 1, 2, 50, 1000, Integer.MAX_VALUE}) {
        double stake = BreakEven.blockRewards(z, q);
        assertThat(stake >= before).as("z=%s q=%s gives %s after %s", z, q, stake, before).isTrue();
        before = stake;
      }
    }
  }

  @ParameterizedTest
  @CsvSource({"-1, 0.1", "1, 0", "1, 0.5", "1, NaN"})
  void anArgumentOutOfRangeIsRefused(int z, double q) {
    assertThatThrownBy(() -> BreakEven.blockRewards(z, q))
        .isInstanceOf(IllegalArgumentException.class);
  }

  /**
   * The strategy is the best one for the higher stake. Each result must be four standard errors
   * clear of zero.
   */
  @ParameterizedTest
  @CsvSource({"1, 0.1", "1, 0.3", "2, 0.3", "3, 0.25", "6, 0.3"})
  void oneStrategyGainsAboveTheBreakEvenStakeAndLosesBelowIt(int z, double q) {
    double breakEven = BreakEven.blockRewards(z, q);
    AttackGame strategy = new AttackGame(z, q, 1.3 * breakEven);
    for (double factor : new double[] {1.3, 0.9}) {
      SplittableRandom random = new SplittableRandom(1);
      Stats gains =
          Stats.of(
              DoubleStream.generate(() -> attack(strategy, z, q, factor * breakEven, random))
                  .limit(TRIALS));
      assertThat(Math.signum(factor - 1) * gains.mean())
          .as("at %s times the stake", factor)
          .isGreaterThan(4 * gains.sampleStandardDeviation() / Math.sqrt(TRIALS));
    }
  }

  /**
   * Mines block by block, and returns the gain over honest mining. Secret blocks that get published
   * only earn back what they cost.
   */
  private static double attack(
      AttackGame strategy, int z, double q, double stake, SplittableRandom random) {
    int secret = 0;
    int honest = 0;
    while (!strategy.givesUp(secret, honest)) {
      double taken = honest >= z ? stake : 0;
      if (strategy.publishes(secret, honest)) {
        return taken;
      } else if (random.nextDouble() < q) {
        secret++;
      } else if (strategy.publishesTie(secret, honest) && random.nextBoolean()) {
        return taken;
      } else {
        honest++;
      }
    }
    return -secret;
  }

  @ParameterizedTest
  @CsvSource({
    "0, 5000000000",
    "209999, 5000000000",
    "840000, 312500000",
    "1050000, 156250000",
    "13440000, 1"
  })
  void theSubsidyHalves(int height, long sats) {
    assertThat(BreakEven.subsidySats(height)).isEqualTo(sats);
  }

  /**
   * At 30% and a margin of 5, the limits at 1 to 4 confirmations are 0.17, 0.50, 1.06 and 1.9
   * bitcoin.
   */
  @ParameterizedTest
  @CsvSource({
    "0, 1",
    "16000000, 1",
    "17000000, 2",
    "100000000, 3",
    "110000000, 4",
    "1700000000, 10"
  })
  void aDeterringPolicyAndItsPlanWaitForTheStake(long sats, int confirmations) {
    Policy quick = Policy.defaults().withAttackerShare(1e-9);
    Policy deterring = quick.withDeterShare(0.3);

    assertThat(quick.isMet(1, 600, 600, sats)).isTrue();
    assertThat(deterring.isMet(confirmations - 1, 600, 600, sats)).isFalse();
    assertThat(deterring.isMet(confirmations, 600, 600, sats)).isTrue();
    Plan plan = Plan.of(deterring, sats, 600).orElseThrow();
    assertThat(plan.fixedConfirmations()).isEqualTo(confirmations);
    assertThat(plan.meanWaitSeconds()).isCloseTo(600.0 * confirmations, withinPercentage(0.01));

    Arrivals arrivals = new Arrivals();
    IntStream.range(0, 30)
        .forEach(height -> arrivals.add(height, 1_700_000_000_000L + 600_000L * height));
    assertThat(
            Backtest.run(arrivals, deterring, sats, ClockRule.PREVIOUS_BLOCK, 600)
                .orElseThrow()
                .policy()
                .meanConfirmations())
        .isEqualTo(confirmations);
  }
}
