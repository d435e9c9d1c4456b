package dev.confirmd.risk;

import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.DoubleStream;

/**
 * The secret lead of one attacker after some intervals. In each they mine a Poisson number of
 * blocks, and the public block that ends it takes one away, unless they have none.
 *
 * <p>Without that floor at zero the lead would be a geometric number, plus one Poisson number, less
 * the n intervals. Each time that the floor is met adds one block from then on. So, with times in
 * block intervals:
 *
 * <pre>
 * risk(z, t) = premining(z + n, all intervals + t)
 *            + Σ over i of Pr[the floor is met at block i] · exactly(z + n − i, intervals after i + t)
 * </pre>
 *
 * where {@code exactly(m, t)} is {@code race(m, t) − race(m + 1, t)}. Every term is positive and
 * none is cut off, so small risks keep their digits, and a gap of years costs no more than one of
 * minutes.
 */
final class Lead {
  /**
   * A table of risks at t = 0 makes each one a hundred times quicker, and costs as much as some
   * dozens.
   */
  private static final int[] TABLE_SIZES = {32, 128, 1_024, 8_192, 65_536};

  /** A larger table is made only for a search. */
  private static final int ALWAYS_TABLED = 128;

  private record Answer(int z, double time, double risk) {}

  /** Any time is cut to this, which leaves the risk at 1 and the sums finite. */
  private static final double FOREVER = 1e100;

  /**
   * A small mean is summed from the chances of leads below this, where the closed form would
   * cancel.
   */
  private static final int SMALL_LEADS = 24;

  private static final double RARE = 1e-20;

  private final double q;
  private final int blocks;

  /** From the oldest block, and from each after it, until the last. */
  private final double[] timeLeft;

  /** For each block, the chance that it finds the attacker with none to lose. */
  private final double[] floorMet;

  private final double mean;
  private final Map<Integer, double[]> tables = Collections.synchronizedMap(new HashMap<>());

  /** The payments of one block all ask the same. */
  private volatile Answer last = new Answer(0, 0, 1);

  Lead(double q, double[] intervals) {
    this.q = q;
    blocks = intervals.length;
    timeLeft = new double[blocks + 1];
    for (int i = blocks - 1; i >= 0; i--) {
      timeLeft[i] = Math.min(FOREVER, timeLeft[i + 1] + intervals[i]);
    }
    floorMet = new double[blocks + 1];
    double rho = q / (1 - q);
    // A lead falls by one at most, so only low ones can still meet the floor.
    double[] low =
        DoubleStream.iterate((1 - 2 * q) / (1 - q), chance -> chance * rho)
            .limit(blocks + SMALL_LEADS)
            .toArray();
    for (int i = 1; i <= blocks; i++) {
      double[] mined = withPoisson(low, q * Math.min(FOREVER, intervals[i - 1]));
      floorMet[i] = mined[0];
      low = Arrays.copyOfRange(mined, 1, mined.length);
      low[0] += mined[0];
    }
    double closedForm = q / (1 - 2 * q) + q * timeLeft[0] - blocks + Arrays.stream(floorMet).sum();
    double summed = 0;
    for (int lead = 1; lead < low.length; lead++) {
      summed += lead * low[lead];
    }
    mean = closedForm - summed < 1e-12 ? summed : closedForm;
  }

  private static double[] withPoisson(double[] chances, double mean) {
    // Whatever leads from a higher lead to the floor leads there from a lower one too, so the rare
    // high ones cannot matter.
    double likeliest = 0;
    int kept = 0;
    for (int i = 0; i < chances.length; i++) {
      likeliest = Math.max(likeliest, chances[i]);
      kept = chances[i] > likeliest * RARE ? i + 1 : kept;
    }
    double[] sum = new double[chances.length];
    double none = Math.exp(-mean);
    double weight = none;
    for (int k = 0; k < sum.length && weight > none * RARE; k++) {
      for (int i = Math.min(kept, sum.length - k) - 1; i >= 0; i--) {
        sum[i + k] += weight * chances[i];
      }
      weight *= mean / (k + 1);
    }
    return sum;
  }

  double mean() {
    return mean;
  }

  /** Takes whether many more questions of about this count will follow. */
  double risk(int z, double intervals, boolean searching) {
    if (z == 0) {
      return 1;
    }
    double time = Math.min(FOREVER, intervals);
    for (int size : TABLE_SIZES) {
      if (z <= size && (searching || z <= ALWAYS_TABLED)) {
        return Math.min(
            1, fromTable(tables.computeIfAbsent(size, this::risksAtStart), z, q * time));
      }
    }
    Answer answer = last;
    if (answer.z() != z || answer.time() != time) {
      answer = new Answer(z, time, summed(z, time));
      last = answer;
    }
    return answer.risk();
  }

  private double summed(int z, double time) {
    // A lower count only overstates the risk.
    int count = Math.min(z, Integer.MAX_VALUE - blocks - 1);
    double risk = CatchUpChance.chance(count + blocks, q, timeLeft[0] + time, true);
    for (int i = 1; i <= blocks; i++) {
      risk +=
          floorMet[i] * CatchUpChance.chanceOfExactly(count + blocks - i, q, timeLeft[i] + time);
    }
    return Math.min(1, risk);
  }

  /**
   * Weighs the risk at t = 0 by the blocks that the attacker has mined since, from the likeliest
   * number outwards.
   */
  private static double fromTable(double[] atStart, int z, double mined) {
    int peak = (int) Math.min(z - 1, mined);
    double likeliest = Math.exp(Poisson.logChance(peak, mined));
    double risk = CatchUpChance.alreadyLevel(z, mined);
    double chance = likeliest;
    for (int k = peak; k >= 0 && chance > likeliest * CatchUpChance.NEGLIGIBLE; k--) {
      risk += chance * atStart[z - k];
      chance *= k == 0 ? 0 : k / mined;
    }
    chance = likeliest;
    for (int k = peak + 1; k < z && chance > risk * CatchUpChance.NEGLIGIBLE; k++) {
      chance *= mined / k;
      risk += chance * atStart[z - k];
    }
    return risk;
  }

  /** The same sum at t = 0, for every count from 1 at once. */
  private double[] risksAtStart(int most) {
    double[] risks = new double[most + 1];
    for (int z = 1; z <= most; z++) {
      risks[z] = CatchUpChance.chance(z + blocks, q, timeLeft[0], true);
    }
    double rho = q / (1 - q);
    for (int i = 1; i <= blocks; i++) {
      double[] mined = Poisson.chances(q * timeLeft[i], most + blocks - i + 1);
      double weight = floorMet[i] * (1 - 2 * q) / (1 - q);
      double reach = 0;
      for (int behind = 0; behind < mined.length; behind++) {
        reach = (reach < Double.MIN_NORMAL ? 0 : reach * rho) + mined[behind];
        if (behind > blocks - i) {
          risks[behind - blocks + i] += weight * reach;
        }
      }
    }
    return risks;
  }
}
