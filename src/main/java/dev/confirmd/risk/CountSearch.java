package dev.confirmd.risk;

import java.util.function.IntPredicate;

/** Searches over counts of confirmations. */
final class CountSearch {
  private CountSearch() {}

  /**
   * The first count in a range for which a test holds that stays true once it is, or one past the
   * range.
   */
  static int first(int from, int to, IntPredicate holds) {
    int low = from;
    int high = from;
    for (long stride = 1; high <= to && !holds.test(high); stride *= 2) {
      low = high + 1;
      high = (int) Math.min(to + 1L, high + stride);
    }
    while (low < high) {
      int middle = (low + high) >>> 1;
      if (holds.test(middle)) {
        high = middle;
      } else {
        low = middle + 1;
      }
    }
    return Math.min(low, to + 1);
  }

  /**
   * The count that gives the policy's threshold by the time-free formula, and meets its minimum and
   * its deterrence.
   */
  static int fixed(Policy policy, long stakeSats) {
    double threshold = policy.threshold(stakeSats);
    return first(
        policy.confirmationsNeeded(stakeSats),
        Integer.MAX_VALUE - 1,
        z -> TimeFree.risk(z, policy.attackerShare()) < threshold);
  }
}
