package dev.confirmd.ledger.payment;

import dev.confirmd.risk.History;
import dev.confirmd.risk.Model;
import dev.confirmd.risk.Policy;
import java.time.Duration;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import org.bitcoinj.base.Sha256Hash;

/**
 * One payment's confirmations (z) and elapsed time (t) at one moment. Verdicts and reports both
 * compute their risks from this.
 *
 * @param before the block intervals before the payment's clock started, if its policy uses the
 *     history model
 * @param rivals the known side branches without the payment, which give an attacker a head start
 */
public record Race(
    Policy policy,
    int confirmations,
    Duration elapsed,
    Duration blockInterval,
    History before,
    List<Rival> rivals) {
  /**
   * The last block of a rival branch, and the time since it was mined. {@code blocksBehind} is 0
   * for a rival that is ahead.
   */
  public record Rival(
      Sha256Hash hash, int height, int blocksBehind, boolean ahead, Duration elapsed) {
    public double elapsedSeconds() {
      return seconds(elapsed);
    }
  }

  public double elapsedSeconds() {
    return seconds(elapsed);
  }

  /** The risk at the policy's own attacker share. */
  public double risk() {
    return riskAt(policy.attackerShare());
  }

  /** The risk at any attacker share: that of the policy's model, or a rival's if that is higher. */
  public double riskAt(double attackerShare) {
    double risk = ownRisk(attackerShare);
    for (Rival rival : rivals) {
      risk = Math.max(risk, riskFrom(rival, attackerShare));
    }
    return risk;
  }

  /** How many blocks ahead the policy's attacker was, on average, when the clock started. */
  public double meanHeadStart() {
    return policy.meanHeadStart(seconds(blockInterval), before);
  }

  /** Whether a rival keeps the risk from being below this threshold. */
  public boolean isRivalled(double threshold) {
    return rival().isPresent() && risk() >= threshold;
  }

  /** The rival that determines {@link #risk}, or empty if no rival raises the risk. */
  public Optional<Rival> rival() {
    return rivalAt(policy.attackerShare());
  }

  /** The rival that determines the risk at this share, or empty if no rival raises that risk. */
  public Optional<Rival> rivalAt(double attackerShare) {
    return rivals.stream()
        .max(Comparator.comparingDouble(rival -> riskFrom(rival, attackerShare)))
        .filter(rival -> riskFrom(rival, attackerShare) > ownRisk(attackerShare));
  }

  /** The risk at the policy's share if there were no rival. */
  double ownRisk() {
    return ownRisk(policy.attackerShare());
  }

  private double ownRisk(double attackerShare) {
    return policy
        .withAttackerShare(attackerShare)
        .risk(confirmations, elapsedSeconds(), seconds(blockInterval), before);
  }

  private double riskFrom(Rival rival, double attackerShare) {
    return policy
        .withModel(Model.RACE)
        .withAttackerShare(attackerShare)
        .risk(rival.blocksBehind(), rival.elapsedSeconds(), seconds(blockInterval));
  }

  private static double seconds(Duration time) {
    return time.toMillis() / 1000.0;
  }
}
