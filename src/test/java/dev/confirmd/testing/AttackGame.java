package dev.confirmd.testing;

import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/**
 * The attacker's game as its recursion is written, on a whole table and by bisection. It shares
 * nothing with the product.
 */
public final class AttackGame {
  private static final int HORIZON = 150;
  private static final Map<String, Double> KNOWN = new ConcurrentHashMap<>();

  private final int z;
  private final double stake;

  /** The worth of a secret blocks against h public ones. */
  private final double[][] worth;

  public AttackGame(int z, double q, double stake) {
    this.z = z;
    this.stake = stake;
    int end = z + HORIZON;
    worth = new double[end + 1][end + 1];
    for (int a = end; a >= 0; a--) {
      for (int h = end; h >= 0; h--) {
        double mineOn = 0;
        if (a < end && h < end) {
          double afterPublic =
              publishesTie(a, h) ? (win(a, h) + worth[a][h + 1]) / 2 : worth[a][h + 1];
          mineOn = q * (worth[a + 1][h] - 1) + (1 - q) * afterPublic;
        }
        // Far ahead, the attacker only has to wait for the confirmations.
        double publish = a > h ? win(a, a == end ? Math.max(h, z) : h) : 0;
        worth[a][h] = Math.max(0, Math.max(publish, mineOn));
      }
    }
  }

  /** The break-even stake in block rewards, for a share of up to 30%. */
  public static double breakEven(int z, double q) {
    return KNOWN.computeIfAbsent(
        z + " " + q,
        unused -> {
          double low = 1e-3;
          double high = 1e12;
          while (high / low > 1 + 1e-9) {
            double middle = Math.sqrt(low * high);
            if (new AttackGame(z, q, middle).worth[0][0] > 0) {
              high = middle;
            } else {
              low = middle;
            }
          }
          return low;
        });
  }

  private double win(int a, int h) {
    return a + (h >= z ? stake : 0);
  }

  public boolean givesUp(int a, int h) {
    return worth[a][h] == 0;
  }

  public boolean publishes(int a, int h) {
    return a > h && worth[a][h] == win(a, h);
  }

  public boolean publishesTie(int a, int h) {
    return a == h && a >= 1 && win(a, h) > worth[a][h + 1];
  }
}
