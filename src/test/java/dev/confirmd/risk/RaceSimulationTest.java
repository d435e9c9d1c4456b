package dev.confirmd.risk;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import dev.confirmd.testing.Slow;
import java.util.SplittableRandom;
import java.util.function.BiPredicate;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * The race itself, block by block, with no formula in it. Each result must lie within four standard
 * errors.
 */
@Slow
class RaceSimulationTest {
  private static final int TRIALS = 100_000;
  private static final int GIVES_UP_AT = 25;

  private final SplittableRandom random = new SplittableRandom(1);

  /**
   * The lead of an attacker who has long been mining in secret, and starts again whenever they fall
   * behind.
   */
  private int lead(Model model, double q) {
    int lead = 0;
    for (int block = 0; model != Model.RACE && block < 80; block++) {
      lead = Math.max(0, lead + (random.nextDouble() < q ? 1 : -1));
    }
    return lead;
  }

  private boolean catchesUp(int behind, double q) {
    int deficit = behind;
    while (deficit > 0 && deficit < GIVES_UP_AT) {
      deficit += random.nextDouble() < q ? -1 : 1;
    }
    return deficit <= 0;
  }

  private double nextBlockSeconds(double hashShare) {
    return -Math.log(1 - random.nextDouble()) * 600 / hashShare;
  }

  /**
   * Both sides mine until the merchant releases the goods, given the honest blocks and the time.
   */
  private boolean attackSucceeds(Model model, double q, BiPredicate<Integer, Double> releases) {
    int secret = lead(model, q);
    int honest = 0;
    double seconds = 0;
    while (true) {
      seconds += nextBlockSeconds(1);
      if (random.nextDouble() < q) {
        secret++;
      } else if (releases.test(++honest, seconds)) {
        return catchesUp(honest - secret, q);
      }
    }
  }

  private static double rate(BooleanSupplier trial) {
    return (double) IntStream.range(0, TRIALS).filter(unused -> trial.getAsBoolean()).count()
        / TRIALS;
  }

  private static double margin(double chance) {
    return 4 * Math.sqrt(chance * (1 - chance) / TRIALS);
  }

  @ParameterizedTest
  @CsvSource({"1, 0.1, 600", "3, 0.1, 1500", "3, 0.3, 300", "6, 0.25, 3600", "6, 0.2, 12000"})
  void eachModelGivesTheRateAtWhichTheAttackerWins(int z, double q, double seconds) {
    for (Model model : Model.values()) {
      double wins =
          rate(
              () -> {
                int secret = lead(model, q);
                for (double at = nextBlockSeconds(q); at < seconds; at += nextBlockSeconds(q)) {
                  secret++;
                }
                return catchesUp(z - secret, q);
              });

      assertThat(model.risk(z, q, seconds)).as("%s", model).isCloseTo(wins, within(margin(wins)));
    }
  }

  @Test
  void theTimeFreeFormulaGivesTheRateAgainstAFixedCount() {
    double wins = rate(() -> attackSucceeds(Model.RACE, 0.2, (z, seconds) -> z == 4));

    assertThat(TimeFree.risk(4, 0.2)).isCloseTo(wins, within(margin(wins)));
  }

  @ParameterizedTest
  @CsvSource({
    "RACE, 0.1, 0.001",
    "RACE, 0.1, 0.02",
    "RACE, 0.3, 0.01",
    "PREMINING, 0.1, 0.01",
    "PREMINING, 0.25, 0.05"
  })
  void attacksOnPaymentsThatThePolicyReleasesSucceedNoMoreOftenThanTheThreshold(
      Model model, double q, double threshold) {
    Policy policy = Policy.defaults().withModel(model).withAttackerShare(q).withMaxRisk(threshold);

    double wins =
        rate(() -> attackSucceeds(model, q, (z, seconds) -> policy.isMet(z, seconds, 600, 0)));

    System.out.println(
        model
            + " at q="
            + q
            + " and a threshold of "
            + threshold
            + ": "
            + wins
            + " of attacks succeed");
    assertThat(wins).isBetween(threshold / 10, threshold);
  }
}
