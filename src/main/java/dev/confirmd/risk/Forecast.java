package dev.confirmd.risk;

import java.util.Optional;
import java.util.function.DoubleUnaryOperator;

/**
 * How much longer a payment will wait.
 *
 * <pre>{@code
 * // Two confirmations, 25 minutes after the block before the first:
 * Forecast.of(Policy.defaults(), 250_000, 2, 1500, Model.BITCOIN_BLOCK_SECONDS)
 *     .ifPresent(wait -> System.out.println(wait.medianSeconds()));
 * }</pre>
 *
 * <p>Blocks are taken to arrive as a Poisson process. Each count has a deadline by which it is
 * safe, and the chance of meeting one is computed, not sampled, so the same question gets the same
 * answer.
 */
public final class Forecast {
  private static final int SIMPSON_STEPS = 128;

  /** In block intervals. Two blocks in a billion take longer. */
  private static final double LONGEST_BLOCK = 20;

  private final double medianSeconds;
  private final double p90Seconds;

  private Forecast(double medianSeconds, double p90Seconds) {
    this.medianSeconds = medianSeconds;
    this.p90Seconds = p90Seconds;
  }

  /**
   * Forecasts a payment whose clock is running. One with no confirmations is taken to enter the
   * next block, and its time is that since the last block.
   *
   * @return nothing if there is over a 10% chance that the policy is not met within 4,320 block
   *     intervals, which is 30 days
   * @throws IllegalArgumentException if an argument is out of the range that {@link Model} gives it
   */
  public static Optional<Forecast> of(
      Policy policy, long stakeSats, int confirmations, double seconds, double blockSeconds) {
    return of(policy, stakeSats, confirmations, seconds, blockSeconds, History.NONE);
  }

  /** The same, for a clock that started after these blocks. */
  public static Optional<Forecast> of(
      Policy policy,
      long stakeSats,
      int confirmations,
      double seconds,
      double blockSeconds,
      History before) {
    Ranges.confirmations(confirmations);
    Ranges.require(
        confirmations < Integer.MAX_VALUE / 2,
        "confirmations must be under a billion",
        confirmations);
    Ranges.seconds(seconds);
    Ranges.blockSeconds(blockSeconds);
    WaitCurve curve =
        new WaitCurve(
            new Deadlines(policy, stakeSats, blockSeconds, before),
            confirmations,
            seconds / blockSeconds);
    return curve.isHopeless() ? Optional.empty() : of(curve::survival, blockSeconds);
  }

  /**
   * Forecasts an unconfirmed payment under {@link ClockRule#FIRST_CONFIRMATION}, whose clock will
   * start with the next block. Otherwise as {@link #of}.
   */
  public static Optional<Forecast> beforeClockStarts(
      Policy policy, long stakeSats, double blockSeconds) {
    return beforeClockStarts(policy, stakeSats, blockSeconds, History.NONE);
  }

  /** The same, where these blocks stand in for those that will lead up to the clock. */
  public static Optional<Forecast> beforeClockStarts(
      Policy policy, long stakeSats, double blockSeconds, History before) {
    Ranges.blockSeconds(blockSeconds);
    WaitCurve afterFirst =
        new WaitCurve(new Deadlines(policy, stakeSats, blockSeconds, before), 1, 0);
    return afterFirst.isHopeless()
        ? Optional.empty()
        : of(time -> withOneBlockBefore(afterFirst, time), blockSeconds);
  }

  static Optional<Forecast> of(DoubleUnaryOperator survival, double blockSeconds) {
    double p90 = WaitCurve.quantile(survival, 0.9);
    return Double.isInfinite(p90)
        ? Optional.empty()
        : Optional.of(
            new Forecast(WaitCurve.quantile(survival, 0.5) * blockSeconds, p90 * blockSeconds));
  }

  /**
   * Either the first block has not come, or it came at some x and the rest is not over: Simpson's
   * rule.
   */
  private static double withOneBlockBefore(WaitCurve rest, double time) {
    double step = Math.min(time, LONGEST_BLOCK) / SIMPSON_STEPS;
    double sum = 0;
    for (int i = 0; i <= SIMPSON_STEPS; i++) {
      int weight = i == 0 || i == SIMPSON_STEPS ? 1 : 2 + 2 * (i % 2);
      sum += weight * Math.exp(-i * step) * rest.survival(Math.max(0, time - i * step));
    }
    return Math.exp(-time) + sum * step / 3;
  }

  /** Returns the time within which half of such payments turn safe. */
  public double medianSeconds() {
    return medianSeconds;
  }

  /** Returns the time within which nine in ten of them do. */
  public double p90Seconds() {
    return p90Seconds;
  }

  @Override
  public String toString() {
    return "Forecast[medianSeconds=" + medianSeconds + ", p90Seconds=" + p90Seconds + "]";
  }
}
