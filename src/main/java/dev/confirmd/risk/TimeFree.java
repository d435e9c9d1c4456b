package dev.confirmd.risk;

import org.apache.commons.numbers.gamma.RegularizedBeta;

/**
 * The risk when only the count is known. {@code TimeFree.risk(6, 0.1)} is 0.00059: the mean of
 * {@link Model#RACE} over all the times that six blocks can take.
 */
public final class TimeFree {
  private TimeFree() {}

  /**
   * Returns I<sub>4pq</sub>(z, ½), the regularized incomplete beta function, where p = 1 − q.
   *
   * @param confirmations z, zero or more; at zero the risk is 1
   * @param attackerShare q, above 0 and below ½
   * @throws IllegalArgumentException if an argument is out of its range
   */
  public static double risk(int confirmations, double attackerShare) {
    Ranges.confirmations(confirmations);
    Ranges.attackerShare(attackerShare);
    if (confirmations == 0) {
      return 1;
    }
    if (attackerShare < 0.25) {
      return RegularizedBeta.value(4 * attackerShare * (1 - attackerShare), confirmations, 0.5);
    }
    // Near ½, 4pq rounds away the digits that matter; 1 − 4pq = (1 − 2q)² keeps them.
    double margin = 1 - 2 * attackerShare;
    return RegularizedBeta.complement(margin * margin, 0.5, confirmations);
  }
}
