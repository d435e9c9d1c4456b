package dev.confirmd.ledger.invoice;

import dev.confirmd.ledger.event.EventType;
import org.bitcoinj.base.Sha256Hash;
import org.jspecify.annotations.Nullable;

/**
 * Something that has happened to an invoice.
 *
 * @param balance as it stood just afterwards
 * @param block for {@code invoice.paid}, the block that completed it. It goes into the event's id.
 */
public record InvoiceEvent(EventType type, InvoiceBalance balance, @Nullable Sha256Hash block) {
  static InvoiceEvent of(EventType type, InvoiceBalance balance) {
    return new InvoiceEvent(
        type, balance, type == EventType.INVOICE_PAID ? balance.completingBlock() : null);
  }
}
