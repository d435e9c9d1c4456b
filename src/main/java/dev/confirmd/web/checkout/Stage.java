package dev.confirmd.web.checkout;

import dev.confirmd.ledger.invoice.Invoice;
import dev.confirmd.ledger.invoice.InvoiceBalance;
import java.time.Instant;
import java.util.Locale;

/** Where an invoice stands for its customer. */
enum Stage {
  UNPAID,
  PART_PAID,
  CONFIRMING,
  PAID,
  EXPIRED,
  /** Covered, but only with money that came too late. */
  LATE,
  REVOKED,
  CANCELLED;

  /**
   * Returns the stage. An open invoice shows as expired as soon as its time is up, even if the
   * daemon has not yet expired it.
   */
  static Stage of(InvoiceBalance balance, Instant now) {
    Invoice invoice = balance.invoice();
    if (invoice.isCancelled()) {
      return CANCELLED;
    }
    if (invoice.isRevoked()) {
      return REVOKED;
    }
    return switch (invoice.state()) {
      case PAID -> invoice.late() ? LATE : PAID;
      case PROCESSING -> invoice.late() ? LATE : CONFIRMING;
      case EXPIRED -> EXPIRED;
      case OPEN ->
          invoice.closedAt() != null || !now.isBefore(invoice.expiresAt())
              ? EXPIRED
              : balance.seenSats() > 0 ? PART_PAID : UNPAID;
    };
  }

  String id() {
    return name().toLowerCase(Locale.ROOT);
  }

  boolean asksForMoney() {
    return this == UNPAID || this == PART_PAID;
  }
}
