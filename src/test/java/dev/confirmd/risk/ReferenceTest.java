package dev.confirmd.risk;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.google.common.base.Splitter;
import dev.confirmd.testing.Paper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class ReferenceTest {
  /** The file was computed with mpmath at 60 digits. */
  @Test
  void everyReferencePointHoldsToTenDigits() throws IOException {
    List<String> lines =
        Files.readAllLines(Path.of("src/test/resources/dev/confirmd/risk/reference.csv"));
    assertThat(lines).hasSize(1 + 462);
    for (String line : lines.subList(1, lines.size())) {
      double[] row =
          Splitter.on(',').splitToList(line).stream().mapToDouble(Double::parseDouble).toArray();
      int z = (int) row[0];
      double[] actual = {
        Model.RACE.risk(z, row[1], row[2]),
        Model.PREMINING.risk(z, row[1], row[2]),
        TimeFree.risk(z, row[1])
      };
      for (int i = 0; i < actual.length; i++) {
        double expected = row[3 + i];
        assertThat(actual[i])
            .as("formula %s of %s", i, line)
            .isCloseTo(expected, within(expected > 1e-300 ? expected * 1e-10 : 1e-299));
      }
    }
  }

  /** From section 11 of Nakamoto's paper, whose figure is the race at its expected time. */
  @ParameterizedTest
  @CsvSource({"0.1, 1, 0.2045873", "0.1, 5, 0.0009137", "0.3, 5, 0.1773523", "0.3, 20, 0.0024804"})
  void nakamotosFiguresAreASpecialCase(double q, int z, double expected) {
    assertThat(Model.RACE.risk(z, q, z * 600 / (1 - q))).isCloseTo(expected, within(5e-8));
  }

  @Test
  void theBlockIntervalOnlyScalesTime() {
    assertThat(Model.RACE.risk(3, 0.1, 25, 10))
        .isCloseTo(Paper.risk(3, 0.1, 1500), withinPercentage(1e-9));
  }

  @Test
  void theCornersGiveProbabilities() {
    for (int z : new int[] {0, 1, 2, 1000, 100_000, Integer.MAX_VALUE}) {
      for (double q :
          new double[] {Double.MIN_VALUE, 1e-300, 1e-9, 0.25, 0.4999999, Math.nextDown(0.5)}) {
        assertThat(TimeFree.risk(z, q)).as("z=%s q=%s", z, q).isBetween(0.0, 1.0);
        for (double t :
            new double[] {
              0,
              Double.MIN_VALUE,
              1e-300,
              1,
              z * 600.0,
              z * 1200.0,
              1e300,
              Double.MAX_VALUE,
              Double.POSITIVE_INFINITY
            }) {
          for (double tau : new double[] {Double.MIN_VALUE, 600, Double.MAX_VALUE}) {
            assertThat(List.of(Model.RACE.risk(z, q, t, tau), Model.PREMINING.risk(z, q, t, tau)))
                .as("z=%s q=%s t=%s tau=%s", z, q, t, tau)
                .allMatch(risk -> risk >= 0 && risk <= 1);
          }
        }
      }
    }
  }

  @ParameterizedTest
  @CsvSource({
    "-1, 0.1, 1, 600",
    "1, 0.5, 1, 600",
    "1, 0, 1, 600",
    "1, NaN, 1, 600",
    "1, 0.1, -1, 600",
    "1, 0.1, NaN, 600",
    "1, 0.1, 1, 0",
    "1, 0.1, 1, Infinity"
  })
  void anArgumentOutOfRangeIsRefused(int z, double q, double t, double tau) {
    assertThatThrownBy(() -> Model.RACE.risk(z, q, t, tau))
        .isInstanceOf(IllegalArgumentException.class);
  }

  @Test
  void aPolicyTakesTheStricterOfItsLimits() {
    Policy policy = Policy.defaults().withMaxLossSats(10_000).withMinConfirmations(5);

    assertThat(
            List.of(
                policy.threshold(0), policy.threshold(10_000_000), policy.threshold(100_000_000)))
        .containsExactly(0.001, 0.001, 0.0001);
    // At once, the risk is (1/9)^z: 1.5e-4 at four, and 1.7e-5 at five.
    assertThat(policy.isMet(4, 0, 600, 1)).isFalse();
    assertThat(policy.isMet(5, 0, 600, 100_000_000)).isTrue();
    assertThat(policy.isMet(5, 0, 600, 1_000_000_000)).isFalse();
  }
}
