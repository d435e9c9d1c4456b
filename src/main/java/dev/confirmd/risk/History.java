package dev.confirmd.risk;

import java.util.Arrays;
import java.util.Collections;
import java.util.HashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * The intervals between the blocks that lead up to a payment's clock, from which {@link
 * Model#HISTORY} works out the attacker's lead.
 *
 * <pre>{@code
 * History slow = History.ofIntervals(600, 180, 5700); // the last block took 95 minutes
 * Policy policy = Policy.defaults().withModel(Model.HISTORY).withAttackerHashRate(AttackerHashRate.ADDED);
 * double risk = policy.risk(4, 1200, Model.BITCOIN_BLOCK_SECONDS, slow);
 * }</pre>
 *
 * <p>It remembers the lead of each attacker that it is asked about, so keep one for as long as its
 * block matters. It is safe for use by several threads.
 */
public final class History {
  /** The most intervals that count: a day's worth. */
  public static final int MAX_INTERVALS = 144;

  /** Nothing is known, so the lead is that of an average moment, as in {@link Model#PREMINING}. */
  public static final History NONE = new History(new double[0]);

  private record Attacker(double share, double jointBlockSeconds) {}

  private final double[] intervals;
  private final int hash;
  private final Map<Attacker, Lead> leads = Collections.synchronizedMap(new HashMap<>());

  private History(double[] intervals) {
    this.intervals = intervals;
    this.hash = Arrays.hashCode(intervals);
  }

  /**
   * Takes seconds, oldest first. The last ends at the block that starts the clock.
   *
   * @throws IllegalArgumentException if one is negative, or there are over {@link #MAX_INTERVALS}
   */
  public static History ofIntervals(double... seconds) {
    Ranges.require(
        seconds.length <= MAX_INTERVALS,
        "there must be at most " + MAX_INTERVALS + " intervals",
        seconds.length);
    Arrays.stream(seconds).forEach(Ranges::seconds);
    return new History(seconds.clone());
  }

  /**
   * Takes the blocks' times in milliseconds, oldest first, ending with the block that starts the
   * clock. Each is lowered to the earliest time of any later one. Those that are too old to count
   * are left out.
   */
  public static History ofTimes(long... unixMillis) {
    double[] intervals = new double[Math.max(0, Math.min(MAX_INTERVALS, unixMillis.length - 1))];
    long later = intervals.length == 0 ? 0 : unixMillis[unixMillis.length - 1];
    for (int back = 1; back <= intervals.length; back++) {
      long earlier = Math.min(later, unixMillis[unixMillis.length - 1 - back]);
      intervals[intervals.length - back] = ((double) later - (double) earlier) / 1000;
      later = earlier;
    }
    return new History(intervals);
  }

  /** Returns a copy of them, oldest first. */
  public double[] intervalSeconds() {
    return intervals.clone();
  }

  boolean isEmpty() {
    return intervals.length == 0;
  }

  /** Takes the time in joint block intervals, and whether it is one step of a search. */
  double risk(
      int z, double attackerShare, double time, double jointBlockSeconds, boolean searching) {
    // An old payment's risk is nothing even if the attacker had lost no block, and then needs no
    // lead.
    if (z > MAX_INTERVALS
        && !searching
        && CatchUpChance.chance(
                z, attackerShare, time + Arrays.stream(intervals).sum() / jointBlockSeconds, true)
            == 0) {
      return 0;
    }
    return lead(attackerShare, jointBlockSeconds).risk(z, time, searching);
  }

  Lead lead(double attackerShare, double jointBlockSeconds) {
    return leads.computeIfAbsent(
        new Attacker(attackerShare, jointBlockSeconds),
        unused ->
            new Lead(
                attackerShare,
                Arrays.stream(intervals).map(seconds -> seconds / jointBlockSeconds).toArray()));
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof History that && Arrays.equals(intervals, that.intervals);
  }

  @Override
  public int hashCode() {
    return hash;
  }

  @Override
  public String toString() {
    return "History" + Arrays.toString(intervals);
  }
}
