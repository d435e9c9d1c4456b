package dev.confirmd.risk;

/**
 * A policy as a boundary: for each count of confirmations, the time by which it must have come.
 * Times here are in block intervals. The deadlines rise with the count, faster than blocks come.
 */
final class Deadlines {
  private static final double PRECISION = 1e-9;

  /** Past this, for a minute attacker share, a deadline is as good as never. */
  private static final double FOREVER = 1e12;

  private final Policy policy;
  private final double threshold;
  private final int leastConfirmations;
  private final double blockSeconds;
  private final History before;

  Deadlines(Policy policy, long stakeSats, double blockSeconds, History before) {
    this.blockSeconds = blockSeconds;
    this.before = before;
    this.policy = policy;
    this.threshold = policy.threshold(stakeSats);
    this.leastConfirmations = policy.confirmationsNeeded(stakeSats);
  }

  /**
   * The lowest count from {@code from} to {@code to} that is safe at this time, or {@code to + 1}.
   */
  int firstSafe(int from, int to, double time) {
    return CountSearch.first(
        Math.max(from, leastConfirmations),
        to,
        z -> policy.risk(z, time * blockSeconds, blockSeconds, before) < threshold);
  }

  /** Takes a time at which the count is still safe. */
  double of(int confirmations, double safeAt) {
    double early = safeAt;
    double step = 1;
    for (; isBelow(confirmations, early + step); step *= 2) {
      early += step;
      if (early > FOREVER) {
        return FOREVER;
      }
    }
    for (; step > PRECISION * Math.max(1, early); step /= 2) {
      if (isBelow(confirmations, early + step / 2)) {
        early += step / 2;
      }
    }
    return early;
  }

  private boolean isBelow(int confirmations, double time) {
    return policy.risk(confirmations, time * blockSeconds, blockSeconds, before, true) < threshold;
  }
}
