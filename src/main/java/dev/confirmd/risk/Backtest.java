package dev.confirmd.risk;

import static java.util.Objects.requireNonNull;

import java.util.ArrayList;
import java.util.Arrays;
import java.util.DoubleSummaryStatistics;
import java.util.List;
import java.util.Optional;

/**
 * A policy beside a fixed count, over recorded arrivals, with one payment in every block.
 *
 * <pre>{@code
 * Arrivals arrivals = new Arrivals();
 * arrivals.add(900_000, 1_749_188_499_000L); // and so on, for each block
 * Backtest.run(arrivals, Policy.defaults(), 250_000, ClockRule.PREVIOUS_BLOCK, 600)
 *     .ifPresent(test -> System.out.println(test.policy().meanWaitSeconds()));
 * }</pre>
 *
 * <p>Waits run from the arrival of the block before the payment's, and risks are judged by that
 * clock too, whichever one the policy decided by. Both rules are measured on the same payments.
 */
public final class Backtest {
  /** How one rule fared. */
  public static final class Outcome {
    private final double[] waits;
    private final DoubleSummaryStatistics confirmations = new DoubleSummaryStatistics();
    private int aboveThreshold;
    private double worstRisk;

    private Outcome(List<Release> releases, double threshold) {
      waits = releases.stream().mapToDouble(Release::seconds).sorted().toArray();
      for (Release release : releases) {
        confirmations.accept(release.confirmations());
        aboveThreshold += release.risk() < threshold ? 0 : 1;
        worstRisk = Math.max(worstRisk, release.risk());
      }
    }

    public double meanWaitSeconds() {
      return Arrays.stream(waits).average().orElseThrow();
    }

    /** Returns the wait that this share of the payments, from 0 to 1, did not exceed. */
    public double waitSeconds(double share) {
      Ranges.require(share >= 0 && share <= 1, "the share must be from 0 to 1", share);
      double rank = share * (waits.length - 1);
      return waits[(int) rank] + (rank % 1) * (waits[(int) Math.ceil(rank)] - waits[(int) rank]);
    }

    /** Returns the share of the payments that waited no longer than this. */
    public double shareWithin(double seconds) {
      return (double) CountSearch.first(0, waits.length - 1, index -> waits[index] > seconds)
          / waits.length;
    }

    public double meanConfirmations() {
      return confirmations.getAverage();
    }

    /**
     * Returns the share of the payments that were released while their risk was not below the
     * threshold.
     */
    public double aboveThresholdRatio() {
      return (double) aboveThreshold / waits.length;
    }

    /** Returns the highest risk at which a payment was released. */
    public double worstRisk() {
      return worstRisk;
    }
  }

  private record Release(int confirmations, double seconds, double risk) {}

  private final int fixedConfirmations;
  private final List<Release> byPolicy = new ArrayList<>();
  private final List<Release> byCount = new ArrayList<>();
  private int crossingHoles;
  private int inSync;
  private int unfinished;
  private final Outcome policy;
  private final Outcome fixed;

  private Backtest(
      Arrivals arrivals, Policy tested, long stakeSats, ClockRule clock, double blockSeconds) {
    fixedConfirmations = CountSearch.fixed(tested, stakeSats);
    Deadlines deadlines = new Deadlines(tested, stakeSats);
    List<Arrivals.Run> runs = arrivals.runs(blockSeconds);
    for (int i = 0; i < runs.size(); i++) {
      Arrivals.Run run = runs.get(i);
      int nextSynced = -1;
      for (int parent = 0; parent < run.seconds.length; parent++) {
        while (nextSynced < parent || (nextSynced < run.synced.length && !run.synced[nextSynced])) {
          nextSynced++;
        }
        int usable = nextSynced - 1 - parent;
        int z =
            usable < fixedConfirmations
                ? usable + 1
                : safeCount(run.seconds, parent, usable, deadlines, clock, blockSeconds);
        if (z <= usable) {
          byPolicy.add(release(run.seconds, parent, z, tested, blockSeconds));
          byCount.add(release(run.seconds, parent, fixedConfirmations, tested, blockSeconds));
        } else if (nextSynced < run.synced.length) {
          inSync++;
        } else if (i < runs.size() - 1) {
          crossingHoles++;
        } else {
          unfinished++;
        }
      }
    }
    policy = new Outcome(byPolicy, tested.threshold(stakeSats));
    fixed = new Outcome(byCount, tested.threshold(stakeSats));
  }

  /** Returns nothing if no payment can be followed until both rules release it. */
  public static Optional<Backtest> run(
      Arrivals arrivals, Policy policy, long stakeSats, ClockRule clock, double blockSeconds) {
    Ranges.blockSeconds(blockSeconds);
    return Optional.of(
            new Backtest(arrivals, policy, stakeSats, requireNonNull(clock), blockSeconds))
        .filter(test -> test.payments() > 0);
  }

  /** The count at which the policy releases the payment, or one past the usable blocks. */
  private static int safeCount(
      double[] seconds,
      int parent,
      int usable,
      Deadlines deadlines,
      ClockRule clock,
      double blockSeconds) {
    double start = seconds[clock == ClockRule.PREVIOUS_BLOCK ? parent : parent + 1];
    int z = 1;
    while (z <= usable) {
      // A count that is too low now is too low later, so the search can leap.
      int needed = deadlines.firstSafe(z, usable, (seconds[parent + z] - start) / blockSeconds);
      if (needed == z) {
        break;
      }
      z = needed;
    }
    return z;
  }

  private static Release release(
      double[] seconds, int parent, int z, Policy policy, double blockSeconds) {
    double wait = seconds[parent + z] - seconds[parent];
    return new Release(z, wait, policy.risk(z, wait, blockSeconds));
  }

  /** Returns how many payments were measured. With those left out, that is one for each arrival. */
  public int payments() {
    return byPolicy.size();
  }

  public Outcome policy() {
    return policy;
  }

  public Outcome fixed() {
    return fixed;
  }

  /** Returns the count that the policy is compared with; see {@link Plan#fixedConfirmations}. */
  public int fixedConfirmations() {
    return fixedConfirmations;
  }

  /**
   * Returns how many payments were left out because a height was missing, or time ran backwards,
   * before their release.
   */
  public int leftOutForHoles() {
    return crossingHoles;
  }

  /**
   * Returns how many were left out because a block that they needed came in a sync; see {@link
   * Arrivals}.
   */
  public int leftOutForSync() {
    return inSync;
  }

  /** Returns how many were left out because the record ended before their release. */
  public int leftOutAtEnd() {
    return unfinished;
  }
}
