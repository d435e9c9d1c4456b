package dev.confirmd.ledger.invoice;

import java.util.Locale;

/** Where an invoice stands, by the names that users see. */
public enum InvoiceState {
  OPEN,
  /** Enough is seen. */
  PROCESSING,
  /** Enough is safe. */
  PAID,
  EXPIRED;

  public String id() {
    return name().toLowerCase(Locale.ROOT);
  }

  /** Whether enough money has been seen. */
  public boolean isCovered() {
    return this == PROCESSING || this == PAID;
  }
}
