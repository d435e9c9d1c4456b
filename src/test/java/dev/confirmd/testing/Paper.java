package dev.confirmd.testing;

import java.util.Arrays;
import java.util.stream.IntStream;
import org.apache.commons.numbers.gamma.RegularizedGamma;

/** The paper's closed form, which shares nothing with the sums in the product. */
public final class Paper {
  private Paper() {}

  public static double risk(int z, double q, double seconds) {
    if (z == 0) {
      return 1;
    }
    double lambda = q * seconds / 600;
    double honest = (1 - q) * seconds / 600;
    double behind =
        z * Math.log(q / (1 - q)) + honest - lambda + Math.log(RegularizedGamma.Q.value(z, honest));
    return RegularizedGamma.P.value(z, lambda) + Math.exp(behind);
  }

  /**
   * The history model by its definition, step by step, over leads of up to 120.
   *
   * @param agoSeconds how long ago each block was, oldest first, ending with the clock's
   * @param added whether the attacker's hash rate is new to the network
   */
  public static double historyRisk(int z, double q, boolean added, double... agoSeconds) {
    double rho = q / (1 - q);
    double pace = added ? 1 / (1 - q) : 1;
    double[] ago = agoSeconds.clone();
    for (int i = ago.length - 2; i >= 0; i--) {
      ago[i] = Math.max(ago[i], ago[i + 1]);
    }
    double[] lead =
        IntStream.range(0, 120).mapToDouble(n -> (1 - rho) * Math.pow(rho, n)).toArray();
    for (int i = 1; i < ago.length; i++) {
      double mean = q * pace * (ago[i - 1] - ago[i]) / 600;
      double[] next = new double[lead.length];
      double chance = Math.exp(-mean);
      for (int mined = 0; mined < lead.length && chance > 1e-60; chance *= mean / ++mined) {
        for (int n = 0; n + mined < lead.length; n++) {
          next[Math.max(0, n + mined - 1)] += lead[n] * chance;
        }
      }
      lead = next;
    }
    double risk = 0;
    for (int n = 0; n < lead.length; n++) {
      risk += lead[n] * risk(Math.max(0, z - n), q, pace * ago[ago.length - 1]);
    }
    // What is missing ran past the longest lead.
    double missing = 1 - Arrays.stream(lead).sum();
    return risk + (missing > 1e-12 ? missing : 0);
  }

  /** The first count at which the risk after this time is below the threshold. */
  public static int confirmationsNeeded(double q, double seconds, double threshold) {
    return IntStream.iterate(1, z -> z + 1)
        .filter(z -> risk(z, q, seconds) < threshold)
        .findFirst()
        .orElseThrow();
  }
}
