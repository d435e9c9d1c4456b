package dev.confirmd.risk;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatIllegalArgumentException;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.google.common.base.Splitter;
import dev.confirmd.testing.Paper;
import dev.confirmd.testing.SharedData;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Random;
import java.util.stream.DoubleStream;
import java.util.stream.LongStream;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.Combinators;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.Tuple;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.LongRange;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class HistoryTest {
  private static final double YEAR = 365 * 86_400;

  private static Policy policy(double q, AttackerHashRate rate) {
    return Policy.defaults()
        .withModel(Model.HISTORY)
        .withAttackerShare(q)
        .withAttackerHashRate(rate);
  }

  @Test
  void theReferencePointsHold() throws IOException {
    assertThat(SharedData.rows(Path.of("src/test/resources/dev/confirmd/risk/history.csv")))
        .hasSize(336)
        .allSatisfy(
            row -> {
              Policy policy =
                  policy(
                      Double.parseDouble(row.get(1)),
                      AttackerHashRate.valueOf(row.get(3).toUpperCase(Locale.ROOT)));
              History before =
                  History.ofIntervals(
                      Splitter.on(' ')
                          .omitEmptyStrings()
                          .splitToStream(row.get(6))
                          .mapToDouble(Double::parseDouble)
                          .toArray());
              assertThat(
                      policy.risk(
                          Integer.parseInt(row.get(0)),
                          Double.parseDouble(row.get(2)),
                          600,
                          before))
                  .isCloseTo(Double.parseDouble(row.get(4)), withinPercentage(1e-6));
              assertThat(policy.meanHeadStart(600, before))
                  .isCloseTo(Double.parseDouble(row.get(5)), withinPercentage(1e-6));
            });
  }

  /** A payment, and how many milliseconds ago each block up to its clock's came, in any order. */
  record Case(Policy policy, int z, List<Long> ago) {
    double risk() {
      return policy.risk(
          z,
          ago.get(ago.size() - 1) / 1000.0,
          600,
          History.ofTimes(ago.stream().mapToLong(millis -> -millis).toArray()));
    }
  }

  @Provide
  Arbitrary<Case> cases() {
    Arbitrary<Long> steps =
        Arbitraries.frequencyOf(
            Tuple.of(30, Arbitraries.longs().between(-100_000, 1_300_000)),
            Tuple.of(1, Arbitraries.longs().between(0, 20_000_000)));
    return Combinators.combine(
            Arbitraries.doubles().between(0.01, 0.49).ofScale(3),
            Arbitraries.of(AttackerHashRate.class),
            Arbitraries.integers().between(1, 200),
            steps.list().ofMinSize(1).ofMaxSize(145))
        .as(
            (q, rate, z, lengths) -> {
              List<Long> ago = new ArrayList<>();
              lengths.forEach(
                  length -> ago.add(0, Math.max(0, (ago.isEmpty() ? 0 : ago.get(0)) + length)));
              return new Case(policy(q, rate), z, ago);
            });
  }

  @Property(seed = "1")
  void noEarlierTimeForAnyBlockLowersTheRisk(
      @ForAll("cases") Case at,
      @ForAll @IntRange(max = 144) int back,
      @ForAll @LongRange(min = 1, max = 30_000_000) long by) {
    List<Long> earlier = new ArrayList<>(at.ago());
    int block = earlier.size() - 1 - back % earlier.size();
    earlier.set(block, earlier.get(block) + by);
    assertThat(new Case(at.policy(), at.z(), earlier).risk())
        .isGreaterThanOrEqualTo(at.risk() * (1 - 1e-11) - 1e-300);
  }

  @Property(seed = "2", tries = 200)
  void itAgreesWithTheDefinitionStepByStep(@ForAll("cases") Case at) {
    double q = Math.min(0.3, at.policy().attackerShare());
    int z = 1 + at.z() % 40;
    double expected =
        Paper.historyRisk(
            z,
            q,
            at.policy().attackerHashRate() == AttackerHashRate.ADDED,
            at.ago().stream().mapToDouble(millis -> millis / 1000.0).toArray());
    assertThat(new Case(at.policy().withAttackerShare(q), z, at.ago()).risk())
        .isCloseTo(expected, within(1e-8 * expected + 1e-40));
  }

  @Property(seed = "3", tries = 300)
  void itLiesAboveTheRaceAndFallsWithConfirmations(@ForAll("cases") Case at) {
    assertThat(at.risk())
        .isGreaterThanOrEqualTo(
            new Case(at.policy().withModel(Model.RACE), at.z(), at.ago()).risk() * (1 - 1e-11)
                - 1e-300)
        .isGreaterThanOrEqualTo(
            new Case(at.policy(), at.z() + 1, at.ago()).risk() * (1 - 1e-11) - 1e-300);
  }

  @Provide
  Arbitrary<Double> extremeSeconds() {
    return Arbitraries.of(
        0.0,
        Double.MIN_VALUE,
        1e-3,
        600.0,
        86_400.0,
        YEAR,
        100 * YEAR,
        1e300,
        Double.POSITIVE_INFINITY);
  }

  @Property(seed = "4", tries = 400)
  void noInputGivesAnythingButAChance(
      @ForAll("extremeSeconds") double gap,
      @ForAll("extremeSeconds") double usual,
      @ForAll("extremeSeconds") double seconds,
      @ForAll Random random) {
    double q = List.of(1e-300, 1e-9, 0.1, 0.499, Math.nextDown(0.5)).get(random.nextInt(5));
    int z = List.of(0, 1, 33, 1_000, 8_193, 100_000, Integer.MAX_VALUE).get(random.nextInt(7));
    double[] intervals =
        DoubleStream.generate(() -> usual).limit(1 + random.nextInt(144)).toArray();
    intervals[random.nextInt(intervals.length)] = gap;
    Policy policy =
        policy(q, random.nextBoolean() ? AttackerHashRate.ADDED : AttackerHashRate.DIVERTED);
    History before = History.ofIntervals(intervals);
    assertThat(policy.risk(z, seconds, 600, before)).isBetween(0.0, 1.0);
    assertThat(policy.meanHeadStart(600, before)).isFinite().isNotNegative();
  }

  /** After so long a gap the lead never meets zero, so the blocks around it only add their time. */
  @ParameterizedTest
  @CsvSource({"1, 5400", "1, 5800", "2, 10700", "2, 11200", "15, 79500"})
  void aGapOfYearsIsALeadOfThousands(double years, int z) {
    History before = History.ofIntervals(years * YEAR, 600, 600);
    assertThat(policy(0.1, AttackerHashRate.DIVERTED).risk(z, 600, 600, before))
        .isCloseTo(Model.PREMINING.risk(z + 3, 0.1, years * YEAR + 1800), withinPercentage(1e-6));
  }

  @ParameterizedTest
  @CsvSource({"0.3, 129", "0.45, 1000", "0.495, 8192", "0.495, 20000"})
  void theTablesOfASearchAgreeWithTheSum(double q, int z) {
    History before = History.ofIntervals(0, 0, 60, 5400, 0, 0, 30);
    Policy policy = policy(q, AttackerHashRate.ADDED);
    assertThat(policy.risk(z, z * 590.0, 600, before, true))
        .isPositive()
        .isCloseTo(policy.risk(z, z * 590.0, 600, before), withinPercentage(1e-7));
  }

  @Test
  void onlyTheLastDayOfTimesCountsAndMoreIntervalsAreRefused() {
    assertThat(
            History.ofTimes(LongStream.range(0, 200).map(i -> i * i * 1000).toArray())
                .intervalSeconds())
        .hasSize(144)
        .startsWith(111)
        .endsWith(397);
    assertThatIllegalArgumentException().isThrownBy(() -> History.ofIntervals(new double[145]));
    assertThatIllegalArgumentException().isThrownBy(() -> History.ofIntervals(Double.NaN));
  }
}
