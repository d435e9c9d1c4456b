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
  /** An unconfirmed payment is stuck once this many blocks have passed it by. */
  static final int STUCK_AFTER = 6;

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

  /**
   * How many blocks of the best chain have come without it since its first sight, up to its own
   * block. It is 0 for a lost payment.
   */
  public int blocksPassed(int tipHeight) {
    ChainPosition.Mined mined = mined();
    return state().isLost()
        ? 0
        : Math.max(0, (mined == null ? tipHeight : mined.height() - 1) - received.heightBefore());
  }

  /** Whether miners keep passing it by, as they do when its fee is too low. */
  public boolean isStuck() {
    return position instanceof ChainPosition.Unconfirmed waiting && waiting.stuck();
  }

  boolean isDueToStick(int tipHeight) {
    return state() == PaymentState.SEEN && !isStuck() && blocksPassed(tipHeight) >= STUCK_AFTER;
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
