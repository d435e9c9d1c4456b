package dev.confirmd.risk;

/**
 * Evaluates Pr[Poisson(λ) ≥ z] + Σ<sub>k&lt;z</sub> Poisson(k; λ)·ρ<sup>z−k</sup>.
 *
 * <p>The paper's closed form cancels for small risks and overflows for long waits. Here each sum
 * starts at its largest term, which is taken in logarithms, and runs outwards until the terms stop
 * mattering. That takes some √z steps, and nothing small is ever found by subtraction.
 */
final class CatchUpChance {
  static final double NEGLIGIBLE = 1e-19;

  private CatchUpChance() {}

  /** Takes the time in block intervals, t/τ. */
  static double chance(int z, double q, double intervals, boolean premined) {
    if (z == 0 || Double.isInfinite(intervals)) {
      return 1;
    }
    double p = 1 - q;
    double lambda = q * intervals;
    double leadWeight = premined ? (p - q) / p : 0;
    double behind = fromBehind(z, lambda, p * intervals, Math.log(q / p), leadWeight);
    return Math.min(1, alreadyLevel(z, lambda) + behind);
  }

  /** The chance that the attacker would catch up from z behind, but not from z + 1. */
  static double chanceOfExactly(int z, double q, double intervals) {
    double p = 1 - q;
    double logRho = Math.log(q / p);
    return (p - q)
        / p
        * (Math.exp(Poisson.logChance(z, q * intervals))
            + fromBehind(z, q * intervals, p * intervals, logRho, 0));
  }

  /** The attacker has mined z blocks or more. */
  static double alreadyLevel(int z, double lambda) {
    double sum = 1;
    double term = 1;
    if (lambda < z) {
      for (double k = z + 1.0; term > NEGLIGIBLE; k++) {
        term *= lambda / k;
        sum += term;
      }
      return Math.exp(Poisson.logChance(z, lambda) + Math.log(sum));
    }
    for (int k = z - 1; k > 0 && term > NEGLIGIBLE; k--) {
      term *= k / lambda;
      sum += term;
    }
    return 1 - Math.exp(Poisson.logChance(z - 1, lambda) + Math.log(sum));
  }

  /** The attacker has k < z blocks and makes up the rest. Term k is μ/k times term k−1. */
  private static double fromBehind(
      int z, double lambda, double mu, double logRho, double leadWeight) {
    int peak = lambda == 0 ? 0 : (int) Math.min(z - 1, mu);
    double sum = 1 + (z - peak) * leadWeight;
    double term = 1;
    for (int k = peak; k > 0 && term > NEGLIGIBLE; k--) {
      term *= k / mu;
      sum += term * (1 + (z - k + 1) * leadWeight);
    }
    term = 1;
    for (int k = peak + 1; k < z && term > NEGLIGIBLE; k++) {
      term *= mu / k;
      sum += term * (1 + (z - k) * leadWeight);
    }
    return Math.exp(Poisson.logChance(peak, lambda) + (z - peak) * logRho + Math.log(sum));
  }
}
