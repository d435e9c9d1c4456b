package dev.confirmd.risk;

import java.util.Locale;

/**
 * What is assumed of the attacker. {@code Model.RACE.risk(3, 0.1, 1500)} is the risk after three
 * confirmations that took 1,500 seconds, against a tenth of the hash rate.
 *
 * <p>In every model a tie counts as the attacker's success. None covers a payer who waits until
 * they are ahead before paying.
 */
public enum Model {
  /** The paper's model: the attacker starts level with the honest chain when the clock starts. */
  RACE,

  /**
   * The attacker was already mining in secret, and starts n blocks ahead with the probability
   * (1−ρ)ρⁿ, where ρ = q/(1−q).
   */
  PREMINING,

  /**
   * The same attacker, with the lead that the blocks before the payment have given them: longer
   * after slow ones. {@link Policy#risk(int, double, double, History)} takes those blocks. Without
   * them it is {@link #PREMINING}.
   */
  HISTORY;

  /** Bitcoin's mean block interval. */
  public static final double BITCOIN_BLOCK_SECONDS = 600;

  /** As {@link #risk(int, double, double, double)}, with Bitcoin's block interval. */
  public double risk(int confirmations, double attackerShare, double seconds) {
    return risk(confirmations, attackerShare, seconds, BITCOIN_BLOCK_SECONDS);
  }

  /**
   * Returns the chance, in [0, 1], that the attacker ever catches up.
   *
   * @param confirmations z, zero or more; at zero the risk is 1
   * @param attackerShare q, above 0 and below ½
   * @param seconds t, the time that the confirmations took; zero or more
   * @param blockSeconds τ, the mean block interval of the whole network
   * @throws IllegalArgumentException if an argument is out of its range
   */
  public double risk(int confirmations, double attackerShare, double seconds, double blockSeconds) {
    Ranges.confirmations(confirmations);
    Ranges.attackerShare(attackerShare);
    Ranges.seconds(seconds);
    Ranges.blockSeconds(blockSeconds);
    double intervals = seconds / blockSeconds;
    return switch (this) {
      case RACE -> CatchUpChance.chance(confirmations, attackerShare, intervals, false);
      case PREMINING, HISTORY ->
          CatchUpChance.chance(confirmations, attackerShare, intervals, true);
    };
  }

  /** Returns the name that users type: {@code race}, {@code premining} or {@code history}. */
  public String id() {
    return name().toLowerCase(Locale.ROOT);
  }
}
