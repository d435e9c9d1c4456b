package dev.confirmd.risk;

/**
 * Finds the best strategy in the game that {@link BreakEven} describes, by backward recursion over
 * the length h of the public chain.
 *
 * <p>The worth of a position is {@code rewards + chance * stake}. The two parts are kept apart, so
 * that the stake at which the strategy breaks even can be read from them.
 */
final class BestAttack {
  private static final int LEAST_HORIZON = 250;
  private static final int MOST_HORIZON = 3_000;

  private final int z;
  private final double q;
  private final double p;
  private final double stake;

  // For each count a of secret blocks. An entry holds the position at h + 1 until it is replaced by
  // that at h.
  private final double[] rewards;
  private final double[] chances;

  /** The attacker gives up at any lower count. */
  private int lowest;

  private BestAttack(double stake, int z, double q, int lastHeight) {
    this.z = z;
    this.q = q;
    this.p = 1 - q;
    this.stake = stake;
    this.rewards = new double[lastHeight + 2];
    this.chances = new double[lastHeight + 2];
    // At the horizon the attacker is given more than they could get: a catch-up that costs nothing.
    // The stake then errs low.
    for (int a = 0; a < rewards.length; a++) {
      chances[a] = Math.pow(q / p, Math.max(0, lastHeight - a));
      rewards[a] = a * chances[a];
    }
  }

  /**
   * The stake at which the best strategy for this stake gains nothing. It is infinite if that
   * strategy never wins the stake.
   */
  static double breakEvenOfBestFor(double stake, int z, double q) {
    // The nearer the share is to a half, the longer a race can stay open.
    int lastHeight =
        z + (int) Math.min(MOST_HORIZON, Math.max(LEAST_HORIZON, 40 / Math.pow(1 - 2 * q, 2)));
    BestAttack attack = new BestAttack(stake, z, q, lastHeight);
    for (int h = lastHeight - 1; h >= 0; h--) {
      attack.solveRow(h);
    }
    return attack.chances[0] > 0
        ? -attack.rewards[0] / attack.chances[0]
        : Double.POSITIVE_INFINITY;
  }

  private void solveRow(int h) {
    // With more blocks than both h and z, the attacker is sure to win.
    int sure = Math.max(h, z) + 1;
    rewards[sure] = sure;
    chances[sure] = 1;
    double stakeWon = h >= z ? 1 : 0;
    int a = sure - 1;
    for (; a >= 0; a--) {
      // First, what the position is worth if the next block is a public one.
      double reward = a < lowest ? 0 : rewards[a];
      double chance = a < lowest ? 0 : chances[a];
      if (a == h && a >= 1 && worth(a, stakeWon) > worth(reward, chance)) {
        reward = (a + reward) / 2;
        chance = (stakeWon + chance) / 2;
      }
      reward = q * (rewards[a + 1] - 1) + p * reward;
      chance = q * chances[a + 1] + p * chance;
      if (a > h && worth(a, stakeWon) >= worth(reward, chance)) {
        reward = a;
        chance = stakeWon;
      }
      if (worth(reward, chance) <= 0) {
        break; // Fewer secret blocks are worth no more.
      }
      rewards[a] = reward;
      chances[a] = chance;
    }
    lowest = a + 1;
    if (lowest > 0) {
      chances[0] = 0;
    }
  }

  private double worth(double reward, double chance) {
    return reward + chance * stake;
  }
}
