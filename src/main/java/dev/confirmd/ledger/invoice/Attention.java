package dev.confirmd.ledger.invoice;

import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;

/** Why an invoice waits for a person's decision. If several causes apply, the first is shown. */
public enum Attention {
  /** It was paid, and no longer is. */
  REVOKED,
  /** It is paid, but only with late money, or after it was cancelled. */
  LATE,
  /** It has expired with some safe money. */
  UNDERPAID,
  /** Its safe money is over 5% more than its amount. */
  OVERPAID,
  /** It is not paid, and the merchant's own money has reached its address. */
  OWN_MONEY,
  /** It has enough money only with payments that are stuck. */
  STUCK;

  /** A cause, with the facts whose change is news even after a person has dealt with that cause. */
  record Situation(Attention cause, boolean covered, long safeSats, long ownSats, boolean stuck) {}

  public String id() {
    return name().toLowerCase(Locale.ROOT);
  }

  static Optional<Situation> situationOf(Invoice invoice) {
    return Arrays.stream(values())
        .filter(cause -> cause.appliesTo(invoice))
        .findFirst()
        .map(
            cause ->
                new Situation(
                    cause,
                    invoice.state().isCovered(),
                    invoice.tally().safeSats(),
                    invoice.tally().ownSats(),
                    invoice.isStuck()));
  }

  private boolean appliesTo(Invoice invoice) {
    boolean paid = invoice.state() == InvoiceState.PAID;
    long safeSats = invoice.tally().safeSats();
    return switch (this) {
      case REVOKED -> invoice.isRevoked();
      case LATE -> paid && (invoice.late() || invoice.isCancelled());
      case UNDERPAID -> invoice.state() == InvoiceState.EXPIRED && safeSats > 0;
      case OVERPAID -> safeSats - invoice.sats() > invoice.sats() / 20;
      case OWN_MONEY -> !paid && invoice.tally().ownSats() > 0;
      case STUCK -> invoice.isStuck();
    };
  }
}
