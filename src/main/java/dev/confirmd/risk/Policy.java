package dev.confirmd.risk;

import static java.util.Objects.requireNonNull;

import java.util.Objects;
import java.util.OptionalDouble;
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
  /** The highest share that a policy may deter. {@link BreakEven} is exact up to it. */
  public static final double MAX_DETER_SHARE = 0.4;

  /** The highest margin that a policy may have. */
  public static final double MAX_DETER_MARGIN = 100;

  /** The settings of deterrence. A share of 0 turns it off. */
  private record Deterrence(double share, double margin, long blockRewardSats) {}

  private static final Policy DEFAULTS =
      new Policy(
          0.1,
          0.001,
          OptionalLong.empty(),
          1,
          Model.RACE,
          AttackerHashRate.DIVERTED,
          new Deterrence(0, 5, BreakEven.BLOCK_REWARD_SATS));

  private final double attackerShare;
  private final double maxRisk;
  private final OptionalLong maxLossSats;
  private final int minConfirmations;
  private final Model model;
  private final AttackerHashRate hashRate;
  private final Deterrence deterrence;

  private Policy(
      double attackerShare,
      double maxRisk,
      OptionalLong maxLossSats,
      int minConfirmations,
      Model model,
      AttackerHashRate hashRate,
      Deterrence deterrence) {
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
    this.deterrence = deterrence;
  }

  /** A risk below 0.1% against 10% of the hash rate in {@link Model#RACE}, whatever the amount. */
  public static Policy defaults() {
    return DEFAULTS;
  }

  /** Sets q, the share of the hash rate to hold out against: above 0 and below ½. */
  public Policy withAttackerShare(double share) {
    return new Policy(share, maxRisk, maxLossSats, minConfirmations, model, hashRate, deterrence);
  }

  /** Sets the risk to get below: above 0 and below 1. */
  public Policy withMaxRisk(double risk) {
    return new Policy(
        attackerShare, risk, maxLossSats, minConfirmations, model, hashRate, deterrence);
  }

  /** Caps risk × stake, so that larger payments wait longer. */
  public Policy withMaxLossSats(long sats) {
    return new Policy(
        attackerShare,
        maxRisk,
        OptionalLong.of(sats),
        minConfirmations,
        model,
        hashRate,
        deterrence);
  }

  /** Sets the count to wait for however low the risk is: 1 or more. */
  public Policy withMinConfirmations(int confirmations) {
    return new Policy(
        attackerShare, maxRisk, maxLossSats, confirmations, model, hashRate, deterrence);
  }

  /** Sets what is assumed of the attacker. */
  public Policy withModel(Model newModel) {
    return new Policy(
        attackerShare, maxRisk, maxLossSats, minConfirmations, newModel, hashRate, deterrence);
  }

  /** Sets where the attacker's machines come from. The default is the paper's, {@code DIVERTED}. */
  public Policy withAttackerHashRate(AttackerHashRate rate) {
    return new Policy(
        attackerShare, maxRisk, maxLossSats, minConfirmations, model, rate, deterrence);
  }

  /**
   * Also waits until an attack on the stake would not pay a miner with this share of the hash rate:
   * above 0 and up to {@link #MAX_DETER_SHARE}. This can only lengthen a wait.
   *
   * @see BreakEven
   */
  public Policy withDeterShare(double share) {
    Ranges.require(
        share > 0 && share <= MAX_DETER_SHARE,
        "the share to deter must be above 0 and up to " + MAX_DETER_SHARE,
        share);
    return with(new Deterrence(share, deterrence.margin(), deterrence.blockRewardSats()));
  }

  /**
   * Sets how many times the stake must fit into the break-even stake: from 1 to {@link
   * #MAX_DETER_MARGIN}. The default is 5.
   */
  public Policy withDeterMargin(double margin) {
    Ranges.require(
        margin >= 1 && margin <= MAX_DETER_MARGIN,
        "the margin must be from 1 to " + MAX_DETER_MARGIN,
        margin);
    return with(new Deterrence(deterrence.share(), margin, deterrence.blockRewardSats()));
  }

  /**
   * Sets what a block earns its miner, which only deterrence heeds. The default is {@link
   * BreakEven#BLOCK_REWARD_SATS}.
   */
  public Policy withBlockRewardSats(long sats) {
    Ranges.require(sats > 0, "the block reward must be above 0", (double) sats);
    return with(new Deterrence(deterrence.share(), deterrence.margin(), sats));
  }

  private Policy with(Deterrence changed) {
    return new Policy(
        attackerShare, maxRisk, maxLossSats, minConfirmations, model, hashRate, changed);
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

  /** Returns nothing if the policy does not deter. */
  public OptionalDouble deterShare() {
    return deterrence.share() > 0 ? OptionalDouble.of(deterrence.share()) : OptionalDouble.empty();
  }

  public double deterMargin() {
    return deterrence.margin();
  }

  public long blockRewardSats() {
    return deterrence.blockRewardSats();
  }

  /**
   * Returns the most that may be released, in all, at this many confirmations or fewer: the
   * break-even stake divided by the margin. It is {@link Long#MAX_VALUE} if the policy does not
   * deter.
   */
  public long releasableSats(int confirmations) {
    Ranges.confirmations(confirmations);
    return deterrence.share() > 0
        ? (long)
            (BreakEven.blockRewards(confirmations, deterrence.share())
                * deterrence.blockRewardSats()
                / deterrence.margin())
        : Long.MAX_VALUE;
  }

  /**
   * Returns the count that this stake needs however low the risk is: the minimum, or more if
   * deterrence asks for that. Nothing else is taken to be in flight.
   */
  public int confirmationsNeeded(long stakeSats) {
    return Math.max(minConfirmations, confirmationsToDeter(stakeSats));
  }

  /** Returns the lowest count from 1 at which {@link #releasableSats} covers this stake. */
  public int confirmationsToDeter(long stakeSats) {
    return CountSearch.first(
        1, BreakEven.MAX_CONFIRMATIONS - 1, z -> releasableSats(z) >= stakeSats);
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
        && confirmations >= confirmationsNeeded(stakeSats);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Policy that
        && attackerShare == that.attackerShare
        && maxRisk == that.maxRisk
        && maxLossSats.equals(that.maxLossSats)
        && minConfirmations == that.minConfirmations
        && model == that.model
        && hashRate == that.hashRate
        && deterrence.equals(that.deterrence);
  }

  @Override
  public int hashCode() {
    return Objects.hash(
        attackerShare, maxRisk, maxLossSats, minConfirmations, model, hashRate, deterrence);
  }

  @Override
  public String toString() {
    return "Policy[attackerShare=%s, maxRisk=%s, maxLossSats=%s, minConfirmations=%s, model=%s%s%s]"
        .formatted(
            attackerShare,
            maxRisk,
            maxLossSats,
            minConfirmations,
            model,
            hashRate == AttackerHashRate.DIVERTED ? "" : ", attackerHashRate=" + hashRate,
            deterrence.share() > 0
                ? ", deterShare=%s, deterMargin=%s, blockRewardSats=%s"
                    .formatted(
                        deterrence.share(), deterrence.margin(), deterrence.blockRewardSats())
                : "");
  }
}
