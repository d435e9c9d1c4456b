package dev.confirmd.risk;

/** The range of each argument of the formulas. Every test is written so that NaN fails it. */
final class Ranges {
  private Ranges() {}

  static void confirmations(int z) {
    require(z >= 0, "confirmations must be 0 or more", z);
  }

  static void attackerShare(double q) {
    require(q > 0 && q < 0.5, "the attacker share must be above 0 and below 0.5", q);
  }

  static void seconds(double t) {
    require(t >= 0, "the time must be 0 or more", t);
  }

  static void blockSeconds(double tau) {
    require(tau > 0 && Double.isFinite(tau), "the block interval must be above 0 and finite", tau);
  }

  static void require(boolean holds, String rule, double value) {
    if (!holds) {
      throw new IllegalArgumentException(rule + ", not " + value);
    }
  }
}
