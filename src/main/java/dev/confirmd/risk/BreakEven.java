package dev.confirmd.risk;

import java.util.Collections;
import java.util.HashMap;
import java.util.Map;

/**
 * The stake at which an attack starts to pay.
 *
 * <pre>{@code
 * // A miner with 30% of the hash rate gains nothing by attacking less than this, at six confirmations:
 * double bitcoin = 3.125 * BreakEven.blockRewards(6, 0.3);
 * }</pre>
 *
 * <p>The risk is the chance that one attack succeeds. It stops neither a miner who waits for a
 * secret lead before paying, nor one who places many small orders. The price stops both: each block
 * that they mine and cannot publish is a reward lost.
 *
 * <p>The attacker holds a secret blocks, and the public chain has h since the fork. Each block that
 * they find costs them one reward, which honest mining would have earned. Replacing the public
 * blocks pays a, and the stake too if h is at least z. At each step they give up, publish or mine
 * on, whichever is worth most. They may also publish a tie, on which half of the other miners then
 * build. The break-even stake is the largest at which no strategy beats honest mining.
 *
 * <p>The model leaves out fees, other victims of the same attack, any gain from a later fall in the
 * difficulty or the price, and an attacker who is not after profit.
 */
public final class BreakEven {
  /** The subsidy of a mainnet block from height 840,000 until the halving at 1,050,000. */
  public static final long BLOCK_REWARD_SATS = 312_500_000;

  /** A higher count is given the stake of this one, which errs low. */
  public static final int MAX_CONFIRMATIONS = 1_000;

  /** The search starts from this stake. An attack that does not pay even then never does. */
  private static final double HUGE_STAKE = 1e300;

  private static final double ALL_SATS = 21e14;
  private static final double PRECISION = 1e-13;
  private static final int MAX_ROUNDS = 100;

  private record Question(int confirmations, double attackerShare) {}

  private static final int MAX_REMEMBERED = 5_000;
  private static final Map<Question, Double> KNOWN = Collections.synchronizedMap(new HashMap<>());

  private BreakEven() {}

  /**
   * Returns the break-even stake in block rewards. It is 0 for no confirmations, and infinite above
   * 10^300. Up to a share of 0.4 it is exact to nine digits, and above that it may err low.
   *
   * @param confirmations z: 0 or more
   * @param attackerShare q: above 0 and below ½
   * @throws IllegalArgumentException if an argument is out of range
   */
  public static double blockRewards(int confirmations, double attackerShare) {
    Ranges.confirmations(confirmations);
    Ranges.attackerShare(attackerShare);
    if (confirmations == 0) {
      return 0;
    }
    Question question = new Question(Math.min(confirmations, MAX_CONFIRMATIONS), attackerShare);
    Double stake = KNOWN.get(question);
    if (stake == null) {
      stake = solve(question);
      if (KNOWN.size() >= MAX_REMEMBERED) {
        KNOWN.clear();
      }
      KNOWN.put(question, stake);
    }
    return stake;
  }

  /**
   * Returns the break-even stake in satoshis, rounded down, but no more than the 21 million bitcoin
   * that can exist.
   */
  public static long sats(int confirmations, double attackerShare, long blockRewardSats) {
    Ranges.require(
        blockRewardSats > 0, "the block reward must be above 0", (double) blockRewardSats);
    return (long) Math.min(ALL_SATS, blockRewards(confirmations, attackerShare) * blockRewardSats);
  }

  /** Returns the subsidy of the mainnet block at this height, but at least one satoshi. */
  public static long subsidySats(int height) {
    Ranges.require(height >= 0, "the height must be 0 or more", height);
    return Math.max(1, 5_000_000_000L >> Math.min(height / 210_000, Long.SIZE - 1));
  }

  /**
   * A strategy's gain is linear in the stake. So find the best strategy for a stake that is too
   * high, move to the stake at which that strategy breaks even, and repeat. This is Dinkelbach's
   * method.
   */
  private static double solve(Question question) {
    double stake = HUGE_STAKE;
    for (int round = 0; round < MAX_ROUNDS; round++) {
      double lower =
          BestAttack.breakEvenOfBestFor(stake, question.confirmations(), question.attackerShare());
      if (!(lower < stake * (1 - PRECISION))) {
        break;
      }
      stake = lower;
    }
    return stake == HUGE_STAKE ? Double.POSITIVE_INFINITY : stake;
  }
}
