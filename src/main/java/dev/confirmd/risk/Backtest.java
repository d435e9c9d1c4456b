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

  /** A forecast costs about the square of its count. Past this in all, only a sample is made. */
  private static final double FORECAST_WORK = 2e7;

  private final int fixedConfirmations;
  private final List<Release> byPolicy = new ArrayList<>();
  private final List<Release> byCount = new ArrayList<>();
  private int crossingHoles;
  private int inSync;
  private int unfinished;
  private final Outcome policy;
  private final Outcome fixed;

  private final Policy tested;
  private final Policy against;
  private final long stakeSats;
  private final ClockRule clock;
  private final double blockSeconds;
  private final int forecastEvery;
  private final Coverage ownForecasts = new Coverage();

  private Backtest(
      Arrivals arrivals,
      Policy tested,
      long stakeSats,
      ClockRule clock,
      double blockSeconds,
      Policy against) {
    this.tested = tested;
    this.against = against;
    this.stakeSats = stakeSats;
    this.clock = clock;
    this.blockSeconds = blockSeconds;
    fixedConfirmations = CountSearch.fixed(tested, stakeSats);
    forecastEvery = (int) (1 + arrivals.size() * Math.pow(fixedConfirmations, 2) / FORECAST_WORK);
    List<Arrivals.Run> runs = arrivals.runs(blockSeconds);
    for (int i = 0; i < runs.size(); i++) {
      Arrivals.Run run = runs.get(i);
      int nextSynced = -1;
      for (int parent = 0; parent < run.seconds.length; parent++) {
        while (nextSynced < parent || (nextSynced < run.synced.length && !run.synced[nextSynced])) {
          nextSynced++;
        }
        int usable = nextSynced - 1 - parent;
        if (usable >= fixedConfirmations && follow(run, parent, usable)) {
          continue;
        }
        if (nextSynced < run.synced.length) {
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
    return run(
        arrivals,
        policy,
        stakeSats,
        clock,
        blockSeconds,
        policy.model(),
        policy.attackerHashRate());
  }

  /**
   * The same, with the risks measured against another attacker of the same share than the one that
   * the policy decides by.
   */
  public static Optional<Backtest> run(
      Arrivals arrivals,
      Policy policy,
      long stakeSats,
      ClockRule clock,
      double blockSeconds,
      Model against,
      AttackerHashRate againstHashRate) {
    Ranges.blockSeconds(blockSeconds);
    return Optional.of(
            new Backtest(
                arrivals,
                policy,
                stakeSats,
                requireNonNull(clock),
                blockSeconds,
                policy.withModel(against).withAttackerHashRate(againstHashRate)))
        .filter(test -> test.payments() > 0);
  }

  /** Returns whether the policy releases the payment within the usable blocks, and so it counts. */
  private boolean follow(Arrivals.Run run, int parent, int usable) {
    boolean heedsHistory = tested.model() == Model.HISTORY;
    History before =
        heedsHistory || against.model() == Model.HISTORY ? run.before(parent) : History.NONE;
    History decidedBy =
        heedsHistory && clock == ClockRule.FIRST_CONFIRMATION ? run.before(parent + 1) : before;
    int z =
        safeCount(
            run.seconds, parent, usable, new Deadlines(tested, stakeSats, blockSeconds, decidedBy));
    if (z > usable) {
      return false;
    }
    Release release = release(run.seconds, parent, z, before);
    if (heedsHistory && byPolicy.size() % forecastEvery == 0) {
      forecast(before).ifPresent(forecast -> ownForecasts.add(forecast, release.seconds()));
    }
    byPolicy.add(release);
    byCount.add(release(run.seconds, parent, fixedConfirmations, before));
    return true;
  }

  private Optional<Forecast> forecast(History before) {
    return clock == ClockRule.PREVIOUS_BLOCK
        ? Forecast.of(tested, stakeSats, 0, 0, blockSeconds, before)
        : Forecast.beforeClockStarts(tested, stakeSats, blockSeconds, before);
  }

  /** The count at which the policy releases the payment, or one past the usable blocks. */
  private int safeCount(double[] seconds, int parent, int usable, Deadlines deadlines) {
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

  private Release release(double[] seconds, int parent, int z, History before) {
    double wait = seconds[parent + z] - seconds[parent];
    return new Release(z, wait, against.risk(z, wait, blockSeconds, before));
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

  /**
   * How the forecasts fared. Under {@link Model#HISTORY} each payment has its own, and the seconds
   * are their means.
   */
  public static final class Coverage {
    private final DoubleSummaryStatistics medians = new DoubleSummaryStatistics();
    private final DoubleSummaryStatistics p90s = new DoubleSummaryStatistics();
    private int withinMedian;
    private int withinP90;

    private Coverage() {}

    private void add(Forecast forecast, double waitSeconds) {
      medians.accept(forecast.medianSeconds());
      p90s.accept(forecast.p90Seconds());
      withinMedian += waitSeconds <= forecast.medianSeconds() ? 1 : 0;
      withinP90 += waitSeconds <= forecast.p90Seconds() ? 1 : 0;
    }

    public double medianSeconds() {
      return medians.getAverage();
    }

    public double p90Seconds() {
      return p90s.getAverage();
    }

    /** Returns the share of the payments that waited no longer than their forecast's median. */
    public double withinMedianRatio() {
      return (double) withinMedian / medians.getCount();
    }

    public double withinP90Ratio() {
      return (double) withinP90 / p90s.getCount();
    }
  }

  /**
   * Holds the policy's waits against their forecasts, if there are any. Where those are slow to
   * make, it takes an even sample.
   */
  public Optional<Coverage> coverage() {
    Coverage all = tested.model() == Model.HISTORY ? ownForecasts : new Coverage();
    if (tested.model() != Model.HISTORY) {
      forecast(History.NONE)
          .ifPresent(shared -> byPolicy.forEach(release -> all.add(shared, release.seconds())));
    }
    return Optional.of(all).filter(coverage -> coverage.medians.getCount() > 0);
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
