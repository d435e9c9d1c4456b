package dev.confirmd.app.setup;

import dev.confirmd.risk.AttackerHashRate;
import dev.confirmd.risk.History;
import dev.confirmd.risk.Model;
import dev.confirmd.risk.Plan;
import dev.confirmd.risk.Policy;
import dev.confirmd.text.Show;
import java.util.Locale;
import java.util.stream.DoubleStream;

/** The policies that a first configuration may have. */
public enum SuggestedPolicy {
  QUICK(0.1, 0.01),
  STANDARD(0.1, 0.001),
  CAREFUL(0.2, 0.001);

  /** About the share of the largest mining pool. */
  private static final double DETER_SHARE = 0.3;

  private static final double BLOCK_SECONDS = Model.BITCOIN_BLOCK_SECONDS;

  private final double attackerShare;
  private final double maxRisk;

  SuggestedPolicy(double attackerShare, double maxRisk) {
    this.attackerShare = attackerShare;
    this.maxRisk = maxRisk;
  }

  public String id() {
    return name().toLowerCase(Locale.ROOT);
  }

  public Policy policy() {
    return Policy.defaults()
        .withAttackerShare(attackerShare)
        .withMaxRisk(maxRisk)
        .withModel(Model.HISTORY)
        .withAttackerHashRate(AttackerHashRate.ADDED)
        .withDeterShare(DETER_SHARE);
  }

  /**
   * Describes the policy and its expected wait, assuming that recent blocks came every ten minutes.
   */
  public String describe() {
    return Show.policy(policy())
        + ", after "
        + Show.minutes(plan().meanWaitSeconds())
        + " on average";
  }

  Plan plan() {
    History steady =
        History.ofIntervals(
            DoubleStream.generate(() -> BLOCK_SECONDS).limit(History.MAX_INTERVALS).toArray());
    return Plan.of(policy(), 0, BLOCK_SECONDS, steady).orElseThrow();
  }
}
