package dev.confirmd.testing;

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

  /** The first count at which the risk after this time is below the threshold. */
  public static int confirmationsNeeded(double q, double seconds, double threshold) {
    return IntStream.iterate(1, z -> z + 1)
        .filter(z -> risk(z, q, seconds) < threshold)
        .findFirst()
        .orElseThrow();
  }
}
