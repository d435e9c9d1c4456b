package dev.confirmd.risk;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.confirmd.testing.Paper;
import java.util.List;
import java.util.Optional;
import java.util.SplittableRandom;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** Holds the computed waits against sampled ones, which are judged by the paper's closed form. */
class ForecastTest {
  private static final int TRIALS = 20_000;

  private record Sample(int confirmations, double seconds) {}

  private final SplittableRandom random = new SplittableRandom(1);

  private List<Sample> sample(Policy policy, int z0, double t0, boolean clockStartsAtFirst) {
    return Stream.generate(
            () -> {
              int z = z0;
              double waited = 0;
              double elapsed = t0;
              do {
                double block = random.nextExponential() * 600;
                waited += block;
                elapsed += clockStartsAtFirst && z == 0 ? 0 : block;
                z++;
              } while (z < policy.minConfirmations()
                  || Paper.risk(z, policy.attackerShare(), elapsed) >= policy.maxRisk());
              return new Sample(z, waited);
            })
        .limit(TRIALS)
        .toList();
  }

  private static double share(List<Sample> samples, Predicate<Sample> test) {
    return (double) samples.stream().filter(test).count() / samples.size();
  }

  private static void assertCovers(Forecast forecast, List<Sample> samples) {
    assertThat(share(samples, sample -> sample.seconds() <= forecast.medianSeconds()))
        .isCloseTo(0.5, within(0.014));
    assertThat(share(samples, sample -> sample.seconds() <= forecast.p90Seconds()))
        .isCloseTo(0.9, within(0.009));
  }

  @ParameterizedTest
  @CsvSource({
    "0.1, 1, 0, 0",
    "0.1, 1, 0, 7200",
    "0.1, 1, 3, 1500",
    "0.1, 1, 5, 20000",
    "0.3, 1, 2, 900",
    "0.45, 1, 0, 0",
    "0.1, 100, 7, 4000"
  })
  void theForecastCoversItsShareOfTheWaits(double q, int minConfirmations, int z, double seconds) {
    Policy policy = Policy.defaults().withAttackerShare(q).withMinConfirmations(minConfirmations);

    assertCovers(
        Forecast.of(policy, 0, z, seconds, 600).orElseThrow(), sample(policy, z, seconds, false));
  }

  @Test
  void soDoesOneForAClockThatHasNotStarted() {
    assertCovers(
        Forecast.beforeClockStarts(Policy.defaults(), 0, 600).orElseThrow(),
        sample(Policy.defaults(), 0, 0, true));
  }

  @Test
  void aWaitForOneBlockIsExponential() {
    Policy lax = Policy.defaults().withAttackerShare(1e-9);
    for (Optional<Forecast> forecast :
        List.of(Forecast.of(lax, 0, 0, 50, 600), Forecast.beforeClockStarts(lax, 0, 600))) {
      assertThat(forecast.orElseThrow().medianSeconds())
          .isCloseTo(600 * Math.log(2), within(0.001));
      assertThat(forecast.orElseThrow().p90Seconds()).isCloseTo(600 * Math.log(10), within(0.001));
    }
    assertThat(Plan.of(lax, 0, 600).orElseThrow().meanWaitSeconds()).isCloseTo(600, within(1e-6));
  }

  @Test
  void aPolicyThatIsMetHasNoWaitAndOneOutOfReachHasNoForecast() {
    assertThat(Forecast.of(Policy.defaults(), 0, 6, 600, 600).orElseThrow().p90Seconds()).isZero();
    assertThat(Forecast.of(Policy.defaults(), 0, 1, 5e8, 600)).isEmpty();
    assertThat(Forecast.of(Policy.defaults(), 0, 1, Double.POSITIVE_INFINITY, 600)).isEmpty();
    assertThat(Forecast.of(Policy.defaults().withMinConfirmations(4300), 0, 0, 0, 600)).isEmpty();
    assertThat(Forecast.of(Policy.defaults().withAttackerShare(0.4995), 0, 0, 0, 600)).isEmpty();
    assertThat(Plan.of(Policy.defaults().withAttackerShare(0.4995), 0, 600)).isEmpty();
  }

  @ParameterizedTest
  @CsvSource({"0.1, 6", "0.2, 13", "0.3, 32"})
  void aPlansDeadlinesLieOnTheThresholdAndItsChancesAreTheSampledOnes(double q, int fixedCount) {
    Policy policy = Policy.defaults().withAttackerShare(q);
    Plan plan = Plan.of(policy, 0, 600).orElseThrow();
    List<Sample> samples = sample(policy, 0, 0, false);

    assertThat(plan.steps().get(0).confirmations())
        .isEqualTo(Paper.confirmationsNeeded(q, 0, 0.001));
    assertThat(plan.steps())
        .allSatisfy(
            step -> {
              assertThat(Paper.risk(step.confirmations(), q, step.deadlineSeconds()))
                  .isCloseTo(0.001, withinPercentage(1e-4));
              assertThat(step.probability())
                  .isCloseTo(
                      share(samples, sample -> sample.confirmations() == step.confirmations()),
                      within(0.014));
            });
    assertThat(plan.steps().stream().mapToDouble(Plan.Step::probability).sum())
        .isBetween(0.9999, 1.0);
    assertThat(plan.meanWaitSeconds())
        .isCloseTo(
            samples.stream().mapToDouble(Sample::seconds).average().orElseThrow(),
            withinPercentage(1.5));
    assertThat(plan.fixedConfirmations()).isEqualTo(fixedCount);
  }
}
