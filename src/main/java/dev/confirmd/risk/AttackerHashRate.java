package dev.confirmd.risk;

import java.util.Locale;

/**
 * Where the attacker's machines come from. With p = 1 − q and the block interval τ, that sets how
 * fast they mine.
 */
public enum AttackerHashRate {
  /**
   * The paper's: they are part of the hash rate that set the difficulty, and find q/τ blocks a
   * second.
   */
  DIVERTED,

  /** The network has not seen them, so public blocks keep their pace, and they find q/(pτ). */
  ADDED;

  /** Returns the name that users type: {@code diverted} or {@code added}. */
  public String id() {
    return name().toLowerCase(Locale.ROOT);
  }

  /** The block interval that the attacker and the honest miners would have together. */
  double jointBlockSeconds(double attackerShare, double blockSeconds) {
    return this == ADDED ? blockSeconds * (1 - attackerShare) : blockSeconds;
  }
}
