package dev.confirmd.ledger.payment;

import dev.confirmd.bitcoin.Outpoint;
import org.jspecify.annotations.Nullable;

/**
 * One output to a watched script.
 *
 * @param threshold the risk to get below. It changes with the amount at stake until the payment is
 *     safe.
 */
public record Payment(ReceivedOutput received, ChainPosition position, double threshold) {
  public Outpoint id() {
    return received.id();
  }

  public PaymentState state() {
    return position.state();
  }

  /** Its place in the best chain, if it has one. */
  public ChainPosition.@Nullable Mined mined() {
    return position instanceof ChainPosition.Mined mined ? mined : null;
  }

  Payment with(ChainPosition newPosition) {
    return newPosition.equals(position) ? this : new Payment(received, newPosition, threshold);
  }

  Payment withThreshold(double newThreshold) {
    return newThreshold == threshold ? this : new Payment(received, position, newThreshold);
  }

  /** Whether it is seen, confirming or safe, and is not the merchant's own change. */
  public boolean isIncoming() {
    return state().isInFlight() && !received.change();
  }
}
