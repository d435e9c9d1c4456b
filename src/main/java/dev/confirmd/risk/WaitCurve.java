package dev.confirmd.risk;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.DoubleUnaryOperator;

/**
 * The distribution of the remaining wait, with blocks arriving as a Poisson process. Times are in
 * block intervals, from now.
 *
 * <p>Between one deadline and the next, a payment turns safe exactly when its count reaches one
 * fixed number. So the curve is a run of stretches, each of which carries forward how many blocks
 * have come on the paths that are still waiting. Stretches are worked out only as far as they are
 * asked for.
 */
final class WaitCurve {
  /** Thirty days of blocks. A wait that may be longer is not forecast. */
  static final int HORIZON = 4320;

  private static final double NEGLIGIBLE = 1e-13;
  private static final double PRECISION = 1e-7;

  /**
   * The time until one deadline, within which {@code needed} new blocks are enough. At its start,
   * {@code waiting[i]} is the chance of waiting still with {@code fewest + i} new blocks.
   */
  static final class Stretch {
    final double from;
    final double to;
    final int needed;
    private final int fewest;
    private final double[] waiting;

    private Stretch(double from, double to, int needed, int fewest, double[] waiting) {
      this.from = from;
      this.to = to;
      this.needed = needed;
      this.fewest = fewest;
      this.waiting = waiting;
    }

    /** The chance of waiting still at a time within it. */
    double survival(double time) {
      return weigh(running(poisson(time - from)));
    }

    /** The integral of that over the stretch, which is the stretch's share of the mean wait. */
    double area() {
      // The time that a Poisson process spends at k within u is the chance that it has passed k by
      // u.
      return weigh(
          running(
              Arrays.stream(running(poisson(Math.min(to, HORIZON) - from)))
                  .map(atMost -> 1 - atMost)
                  .toArray()));
    }

    /** Takes a value for each number of blocks that a path can take and still be waiting. */
    private double weigh(double[] bySlack) {
      double sum = 0;
      for (int i = 0; i < waiting.length; i++) {
        sum += waiting[i] * bySlack[needed - 1 - fewest - i];
      }
      return sum;
    }

    private Stretch next(double nextTo) {
      double[] added = poisson(to - from);
      double[] after = new double[added.length];
      for (int k = 0; k < added.length; k++) {
        for (int i = 0;
            added[k] > NEGLIGIBLE * NEGLIGIBLE && i < Math.min(waiting.length, after.length - k);
            i++) {
          after[i + k] += waiting[i] * added[k];
        }
      }
      int first = 0;
      int last = after.length - 1;
      while (first < last && after[first] < NEGLIGIBLE) {
        first++;
      }
      while (last > first && after[last] < NEGLIGIBLE) {
        last--;
      }
      return new Stretch(
          to, nextTo, needed + 1, fewest + first, Arrays.copyOfRange(after, first, last + 1));
    }

    /**
     * The chances of each number of blocks in this long, up to the most that leaves a path waiting.
     */
    private double[] poisson(double mean) {
      return Poisson.chances(mean, needed - fewest);
    }

    private static double[] running(double[] values) {
      for (int i = 1; i < values.length; i++) {
        values[i] += values[i - 1];
      }
      return values;
    }
  }

  private final Deadlines deadlines;
  private final int confirmations;
  private final double elapsed;
  private final int firstNeeded;
  private final List<Stretch> stretches = new ArrayList<>();

  WaitCurve(Deadlines deadlines, int confirmations, double elapsed) {
    this.deadlines = deadlines;
    this.confirmations = confirmations;
    this.elapsed = elapsed;
    this.firstNeeded =
        deadlines.firstSafe(confirmations, confirmations + HORIZON, elapsed) - confirmations;
  }

  /** Whether more blocks are needed, even at once, than the horizon is expected to bring. */
  boolean isHopeless() {
    return firstNeeded > HORIZON;
  }

  /** The chance of waiting still at this time, which must be within the horizon. */
  double survival(double time) {
    if (firstNeeded == 0) {
      return 0;
    }
    while (stretches.isEmpty() || stretches.get(stretches.size() - 1).to < time) {
      stretch(stretches.size());
    }
    return stretches
        .get(CountSearch.first(0, stretches.size() - 1, index -> stretches.get(index).to >= time))
        .survival(time);
  }

  /** The curve must not be met already, or hopeless. */
  Stretch stretch(int index) {
    while (stretches.size() <= index) {
      Stretch last = stretches.isEmpty() ? null : stretches.get(stretches.size() - 1);
      double to =
          deadlines.of(
                  confirmations + firstNeeded + stretches.size(),
                  elapsed + (last == null ? 0 : last.to))
              - elapsed;
      stretches.add(
          last == null ? new Stretch(0, to, firstNeeded, 0, new double[] {1}) : last.next(to));
    }
    return stretches.get(index);
  }

  /** The time by which a share of the waits is over, or infinity if that is past the horizon. */
  static double quantile(DoubleUnaryOperator survival, double share) {
    double early = 0;
    double late = 1;
    if (survival.applyAsDouble(0) <= 1 - share) {
      return 0;
    }
    while (survival.applyAsDouble(late) > 1 - share) {
      if (late >= HORIZON) {
        return Double.POSITIVE_INFINITY;
      }
      early = late;
      late = Math.min(HORIZON, late * 1.5);
    }
    while (late - early > PRECISION * late) {
      double middle = (early + late) / 2;
      if (survival.applyAsDouble(middle) > 1 - share) {
        early = middle;
      } else {
        late = middle;
      }
    }
    return late;
  }
}
