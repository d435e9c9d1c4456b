package dev.confirmd.app.config;

import dev.confirmd.risk.AttackerHashRate;
import dev.confirmd.risk.History;
import dev.confirmd.risk.Model;
import dev.confirmd.risk.Plan;
import dev.confirmd.risk.Policy;
import dev.confirmd.text.Show;
import java.util.stream.DoubleStream;

/** The policies that {@code init} offers. */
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
    History steady =
        History.ofIntervals(
            DoubleStream.generate(() -> BLOCK_SECONDS).limit(History.MAX_INTERVALS).toArray());
    return Show.policy(policy())
        + ", after "
        + Show.minutes(Plan.of(policy(), 0, BLOCK_SECONDS, steady).orElseThrow().meanWaitSeconds())
        + " on average";
  }
}
