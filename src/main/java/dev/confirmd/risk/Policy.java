package dev.confirmd.risk;

import static java.util.Objects.requireNonNull;

import java.util.Objects;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * How much risk a merchant accepts. {@code Policy.defaults().withMaxLossSats(10_000)} waits until
 * the risk is below 0.1%, and longer for payments of over 10,000,000 satoshis.
 *
 * <p>Each {@code with} method returns a changed copy, and throws {@link IllegalArgumentException}
 * for a value out of range.
 */
public final class Policy {
  private static final Policy DEFAULTS =
      new Policy(0.1, 0.001, OptionalLong.empty(), 1, Model.RACE, AttackerHashRate.DIVERTED);

  private final double attackerShare;
  private final double maxRisk;
  private final OptionalLong maxLossSats;
  private final int minConfirmations;
  private final Model model;
  private final AttackerHashRate hashRate;

  private Policy(
      double attackerShare,
      double maxRisk,
      OptionalLong maxLossSats,
      int minConfirmations,
      Model model,
      AttackerHashRate hashRate) {
    Ranges.attackerShare(attackerShare);
    Ranges.require(maxRisk > 0 && maxRisk < 1, "the risk must be above 0 and below 1", maxRisk);
    maxLossSats.ifPresent(
        sats -> Ranges.require(sats > 0, "the loss must be above 0", (double) sats));
    Ranges.require(minConfirmations >= 1, "confirmations must be 1 or more", minConfirmations);
    this.attackerShare = attackerShare;
    this.maxRisk = maxRisk;
    this.maxLossSats = maxLossSats;
    this.minConfirmations = minConfirmations;
    this.model = requireNonNull(model);
    this.hashRate = requireNonNull(hashRate);
  }

  /** A risk below 0.1% against 10% of the hash rate in {@link Model#RACE}, whatever the amount. */
  public static Policy defaults() {
    return DEFAULTS;
  }

  /** Sets q, the share of the hash rate to hold out against: above 0 and below ½. */
  public Policy withAttackerShare(double share) {
    return new Policy(share, maxRisk, maxLossSats, minConfirmations, model, hashRate);
  }

  /** Sets the risk to get below: above 0 and below 1. */
  public Policy withMaxRisk(double risk) {
    return new Policy(attackerShare, risk, maxLossSats, minConfirmations, model, hashRate);
  }

  /** Caps risk × stake, so that larger payments wait longer. */
  public Policy withMaxLossSats(long sats) {
    return new Policy(
        attackerShare, maxRisk, OptionalLong.of(sats), minConfirmations, model, hashRate);
  }

  /** Sets the count to wait for however low the risk is: 1 or more. */
  public Policy withMinConfirmations(int confirmations) {
    return new Policy(attackerShare, maxRisk, maxLossSats, confirmations, model, hashRate);
  }

  /** Sets what is assumed of the attacker. */
  public Policy withModel(Model newModel) {
    return new Policy(attackerShare, maxRisk, maxLossSats, minConfirmations, newModel, hashRate);
  }

  /** Sets where the attacker's machines come from. The default is the paper's, {@code DIVERTED}. */
  public Policy withAttackerHashRate(AttackerHashRate rate) {
    return new Policy(attackerShare, maxRisk, maxLossSats, minConfirmations, model, rate);
  }

  public double attackerShare() {
    return attackerShare;
  }

  public double maxRisk() {
    return maxRisk;
  }

  public OptionalLong maxLossSats() {
    return maxLossSats;
  }

  public int minConfirmations() {
    return minConfirmations;
  }

  public Model model() {
    return model;
  }

  public AttackerHashRate attackerHashRate() {
    return hashRate;
  }

  /** Returns the risk to get below with this much at stake: min(max risk, max loss / stake). */
  public double threshold(long stakeSats) {
    Ranges.require(stakeSats >= 0, "the stake must be 0 or more", (double) stakeSats);
    return maxLossSats.isPresent()
        ? Math.min(maxRisk, (double) maxLossSats.getAsLong() / stakeSats)
        : maxRisk;
  }

  /** Returns the risk in this policy's model, at its attacker share. */
  public double risk(int confirmations, double seconds, double blockSeconds) {
    return risk(confirmations, seconds, blockSeconds, History.NONE);
  }

  /** The same, after these blocks. Only {@link Model#HISTORY} heeds them. */
  public double risk(int confirmations, double seconds, double blockSeconds, History before) {
    return risk(confirmations, seconds, blockSeconds, before, false);
  }

  /** Takes whether many more questions of about this count will follow. */
  double risk(
      int confirmations, double seconds, double blockSeconds, History before, boolean searching) {
    if (model != Model.HISTORY || before.isEmpty()) {
      return model.risk(confirmations, attackerShare, seconds, jointBlockSeconds(blockSeconds));
    }
    Ranges.confirmations(confirmations);
    Ranges.seconds(seconds);
    double joint = jointBlockSeconds(blockSeconds);
    return before.risk(confirmations, attackerShare, seconds / joint, joint, searching);
  }

  /** Returns how many blocks ahead this policy's attacker is, on average, when the clock starts. */
  public double meanHeadStart(double blockSeconds, History before) {
    double joint = jointBlockSeconds(blockSeconds);
    if (model == Model.HISTORY && !before.isEmpty()) {
      return before.lead(attackerShare, joint).mean();
    }
    return model == Model.RACE ? 0 : attackerShare / (1 - 2 * attackerShare);
  }

  private double jointBlockSeconds(double blockSeconds) {
    Ranges.blockSeconds(blockSeconds);
    return hashRate.jointBlockSeconds(attackerShare, blockSeconds);
  }

  /** Returns whether there are enough confirmations and the risk is below the threshold. */
  public boolean isMet(int confirmations, double seconds, double blockSeconds, long stakeSats) {
    return isMet(confirmations, seconds, blockSeconds, stakeSats, History.NONE);
  }

  /** The same, after these blocks. */
  public boolean isMet(
      int confirmations, double seconds, double blockSeconds, long stakeSats, History before) {
    return risk(confirmations, seconds, blockSeconds, before) < threshold(stakeSats)
        && confirmations >= minConfirmations;
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Policy that
        && attackerShare == that.attackerShare
        && maxRisk == that.maxRisk
        && maxLossSats.equals(that.maxLossSats)
        && minConfirmations == that.minConfirmations
        && model == that.model
        && hashRate == that.hashRate;
  }

  @Override
  public int hashCode() {
    return Objects.hash(attackerShare, maxRisk, maxLossSats, minConfirmations, model, hashRate);
  }

  @Override
  public String toString() {
    return "Policy[attackerShare=%s, maxRisk=%s, maxLossSats=%s, minConfirmations=%s, model=%s%s]"
        .formatted(
            attackerShare,
            maxRisk,
            maxLossSats,
            minConfirmations,
            model,
            hashRate == AttackerHashRate.DIVERTED ? "" : ", attackerHashRate=" + hashRate);
  }
}
