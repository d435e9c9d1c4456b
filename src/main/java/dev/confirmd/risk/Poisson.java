package dev.confirmd.risk;

import org.apache.commons.numbers.gamma.LogGamma;

/** The chances of each number of blocks in a time. */
final class Poisson {
  private Poisson() {}

  static double logChance(int k, double mean) {
    return k == 0 ? -mean : k * Math.log(mean) - mean - LogGamma.value(k + 1.0);
  }

  /**
   * Of 0 blocks, 1 block and so on. It starts from the likeliest, so that none is lost to
   * underflow.
   */
  static double[] chances(double mean, int count) {
    double[] chances = new double[count];
    int peak = (int) Math.min(count - 1, mean);
    chances[peak] = Math.exp(logChance(peak, mean));
    for (int k = peak; k > 0 && chances[k] > Double.MIN_NORMAL; k--) {
      chances[k - 1] = chances[k] * k / mean;
    }
    for (int k = peak + 1; k < count && chances[k - 1] > Double.MIN_NORMAL; k++) {
      chances[k] = chances[k - 1] * (mean / k);
    }
    return chances;
  }
}
