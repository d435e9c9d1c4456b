package dev.confirmd.ledger.payment;

import dev.confirmd.ledger.event.EventType;
import org.bitcoinj.base.Sha256Hash;
import org.jspecify.annotations.Nullable;

/**
 * Something that has happened to a payment.
 *
 * @param payment as it stood just afterwards
 * @param block the block that the event is about, if any. It goes into the event's id, so it must
 *     be the same however the chain is replayed.
 * @param attackerShare for {@code payment.cleared} alone
 * @param deferred whether the payment was deferred dust until this step
 */
public record PaymentEvent(
    EventType type,
    Payment payment,
    @Nullable Sha256Hash block,
    @Nullable Double attackerShare,
    boolean deferred) {
  public PaymentEvent(
      EventType type, Payment payment, @Nullable Sha256Hash block, @Nullable Double attackerShare) {
    this(type, payment, block, attackerShare, false);
  }

  PaymentEvent about(Payment revised) {
    return new PaymentEvent(type, revised, block, attackerShare, deferred);
  }
}
