package dev.confirmd.risk;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import dev.confirmd.testing.SharedData;
import dev.confirmd.testing.Slow;
import java.io.IOException;
import java.nio.file.Files;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/**
 * An attacker with a tenth of the hash rate, on machines of their own, mines in secret through the
 * real arrivals, and pays only after the slowest 5% of intervals. The product says when the goods
 * leave, and the attack has no formula in it.
 */
@Slow
class SecretMinerTest {
  private static final double SHARE = 0.1;
  private static final double SECONDS_PER_SECRET_BLOCK = 600 * (1 - SHARE) / SHARE;
  private static final int PASSES = 300;
  private static final int GIVES_UP_AT = 12;

  private final SplittableRandom random = new SplittableRandom(1);

  private static long[] arrivals() throws IOException {
    Map<Integer, Long> byHeight = new TreeMap<>();
    for (String line : Files.readAllLines(SharedData.path("arrivals/darosior_node0.csv"))) {
      List<String> cells = Splitter.on(',').splitToList(line);
      byHeight.merge(Integer.valueOf(cells.get(0)), Long.valueOf(cells.get(2)), Math::min);
    }
    return byHeight.values().stream().mapToLong(millis -> millis).sorted().toArray();
  }

  private int minedIn(long millis) {
    int blocks = 0;
    for (double left = millis / 1000.0;
        (left -= random.nextExponential() * SECONDS_PER_SECRET_BLOCK) > 0; ) {
      blocks++;
    }
    return blocks;
  }

  private static int releasedAt(Policy policy, long[] times, int parent) {
    History before = History.ofTimes(Arrays.copyOfRange(times, parent - 144, parent + 1));
    return IntStream.iterate(1, z -> z + 1)
        .filter(z -> policy.isMet(z, (times[parent + z] - times[parent]) / 1000.0, 600, 0, before))
        .findFirst()
        .orElseThrow();
  }

  /** The race goes on through the real blocks after the release, and a tie wins. */
  private boolean succeeds(int lead, long[] times, int parent, int z) {
    int behind = z - lead - minedIn(times[parent + z] - times[parent]);
    for (int block = parent + z; behind > 0 && behind < GIVES_UP_AT; block++) {
      behind -= minedIn(times[block + 1] - times[block]);
      behind += behind > 0 ? 1 : 0;
    }
    return behind <= 0;
  }

  private double successRate(Policy policy, long[] times) {
    long[] intervals =
        IntStream.range(1, times.length).mapToLong(i -> times[i] - times[i - 1]).sorted().toArray();
    long slow = intervals[(int) (0.95 * intervals.length)];
    Map<Integer, Integer> releases = new HashMap<>();
    int attacks = 0;
    int wins = 0;
    for (int pass = 0; pass < PASSES; pass++) {
      int lead = 0;
      for (int block = 1; block < times.length - 400; block++) {
        lead = Math.max(0, lead + minedIn(times[block] - times[block - 1]) - 1);
        if (block >= 200 && times[block] - times[block - 1] >= slow) {
          attacks++;
          wins +=
              succeeds(
                      lead,
                      times,
                      block,
                      releases.computeIfAbsent(block, parent -> releasedAt(policy, times, parent)))
                  ? 1
                  : 0;
        }
      }
    }
    System.out.println(policy + ": " + wins + " of " + attacks + " attacks succeed");
    return (double) wins / attacks;
  }

  @Test
  void itBeatsTheThresholdAgainstRaceButNotAgainstHistory() throws IOException {
    long[] times = arrivals();
    Policy race = Policy.defaults();
    assertThat(successRate(race, times)).isGreaterThan(race.maxRisk());
    assertThat(
            successRate(
                race.withModel(Model.HISTORY).withAttackerHashRate(AttackerHashRate.ADDED), times))
        .isBetween(race.maxRisk() / 10, race.maxRisk());
  }
}
