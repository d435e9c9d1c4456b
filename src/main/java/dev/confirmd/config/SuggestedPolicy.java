package dev.confirmd.config;

import dev.confirmd.risk.Plan;
import dev.confirmd.risk.Policy;
import dev.confirmd.text.Show;

/** The policies that {@code init} offers. */
public enum SuggestedPolicy {
  QUICK(0.1, 0.01),
  STANDARD(0.1, 0.001),
  CAREFUL(0.2, 0.001);

  private final double attackerShare;
  private final double maxRisk;

  SuggestedPolicy(double attackerShare, double maxRisk) {
    this.attackerShare = attackerShare;
    this.maxRisk = maxRisk;
  }

  public Policy policy() {
    return Policy.defaults().withAttackerShare(attackerShare).withMaxRisk(maxRisk);
  }

  /** Its terms and its expected wait, with a block every ten minutes. */
  public String describe() {
    return Show.policy(policy())
        + ", after "
        + Show.minutes(Plan.of(policy(), 0, 600).orElseThrow().meanWaitSeconds())
        + " on average";
  }
}
