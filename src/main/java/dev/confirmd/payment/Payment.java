package dev.confirmd.payment;

import dev.confirmd.bitcoin.Outpoint;
import org.jspecify.annotations.Nullable;

/**
 * One output to a watched script.
 *
 * @param threshold the risk to get below. It follows the stake until the payment is safe.
 */
public record Payment(Receipt receipt, Standing standing, double threshold) {
  public Outpoint id() {
    return receipt.id();
  }

  public State state() {
    return standing.state();
  }

  /** Its place in the best chain, if it has one. */
  public Standing.@Nullable Mined mined() {
    return standing instanceof Standing.Mined mined ? mined : null;
  }

  Payment with(Standing newStanding) {
    return newStanding.equals(standing) ? this : new Payment(receipt, newStanding, threshold);
  }

  Payment withThreshold(double newThreshold) {
    return newThreshold == threshold ? this : new Payment(receipt, standing, newThreshold);
  }
}
