package dev.confirmd.risk;

import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * What a policy asks of a payment, before there is one.
 *
 * <pre>{@code
 * Plan plan = Plan.of(Policy.defaults(), 250_000, Model.BITCOIN_BLOCK_SECONDS).orElseThrow();
 * for (Plan.Step step : plan.steps()) {
 *   System.out.println("safe at " + step.confirmations() + " if under " + step.deadlineSeconds() + " s");
 * }
 * }</pre>
 *
 * <p>Times run from the block before the one that holds the payment.
 */
public final class Plan {
  /** The steps go on until fewer payments than this are still waiting. */
  private static final double LISTED_TO = 1e-4;

  private static final double SUMMED_TO = 1e-10;

  /** One count at which a payment can turn safe. */
  public static final class Step {
    private final int confirmations;
    private final double deadlineSeconds;
    private final double probability;

    private Step(int confirmations, double deadlineSeconds, double probability) {
      this.confirmations = confirmations;
      this.deadlineSeconds = deadlineSeconds;
      this.probability = probability;
    }

    public int confirmations() {
      return confirmations;
    }

    /** Returns the time that the confirmations must take less than. */
    public double deadlineSeconds() {
      return deadlineSeconds;
    }

    /** Returns the chance that a payment turns safe at exactly this count. */
    public double probability() {
      return probability;
    }
  }

  private final List<Step> steps;
  private final double meanWaitSeconds;
  private final Forecast forecast;
  private final int fixedConfirmations;

  private Plan(
      List<Step> steps, double meanWaitSeconds, Forecast forecast, int fixedConfirmations) {
    this.steps = List.copyOf(steps);
    this.meanWaitSeconds = meanWaitSeconds;
    this.forecast = forecast;
    this.fixedConfirmations = fixedConfirmations;
  }

  /** Returns nothing if over one payment in 10,000 would still wait after 4,320 block intervals. */
  public static Optional<Plan> of(Policy policy, long stakeSats, double blockSeconds) {
    return of(policy, stakeSats, blockSeconds, History.NONE);
  }

  /** The same, for a payment that comes after these blocks. */
  public static Optional<Plan> of(
      Policy policy, long stakeSats, double blockSeconds, History before) {
    Ranges.blockSeconds(blockSeconds);
    WaitCurve curve = new WaitCurve(new Deadlines(policy, stakeSats, blockSeconds, before), 0, 0);
    if (curve.isHopeless()) {
      return Optional.empty();
    }
    List<Step> steps = new ArrayList<>();
    double mean = 0;
    double waiting = 1;
    for (int index = 0;
        waiting > SUMMED_TO && curve.stretch(index).from < WaitCurve.HORIZON;
        index++) {
      WaitCurve.Stretch stretch = curve.stretch(index);
      double left = stretch.survival(Math.min(stretch.to, WaitCurve.HORIZON));
      if (waiting > LISTED_TO) {
        steps.add(new Step(stretch.needed, stretch.to * blockSeconds, Math.max(0, waiting - left)));
      }
      mean += stretch.area();
      waiting = left;
    }
    double meanSeconds = mean * blockSeconds;
    return waiting > LISTED_TO
        ? Optional.empty()
        : Forecast.of(curve::survival, blockSeconds)
            .map(
                forecast ->
                    new Plan(steps, meanSeconds, forecast, CountSearch.fixed(policy, stakeSats)));
  }

  /** Returns the counts from the lowest that can be safe, until they cover 99.99% of payments. */
  public List<Step> steps() {
    return steps;
  }

  public double meanWaitSeconds() {
    return meanWaitSeconds;
  }

  /** Returns the median and the 90th percentile of the whole wait. */
  public Forecast forecast() {
    return forecast;
  }

  /**
   * Returns the count that meets the same threshold by {@link TimeFree}, and the policy's minimum
   * and deterrence.
   */
  public int fixedConfirmations() {
    return fixedConfirmations;
  }
}
