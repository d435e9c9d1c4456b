package dev.confirmd.payment;

import dev.confirmd.risk.Policy;
import java.time.Duration;

/** One payment's z and t at one moment. Verdicts and reports both take their risks from here. */
public record Race(Policy policy, int confirmations, Duration elapsed, Duration blockInterval) {
  public double elapsedSeconds() {
    return elapsed.toMillis() / 1000.0;
  }

  /** The risk at the policy's own attacker share. */
  public double risk() {
    return riskAt(policy.attackerShare());
  }

  /** The risk in the policy's model at any attacker share. */
  public double riskAt(double attackerShare) {
    return policy
        .model()
        .risk(confirmations, attackerShare, elapsedSeconds(), blockInterval.toMillis() / 1000.0);
  }
}
