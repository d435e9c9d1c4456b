package dev.confirmd.ledger.invoice;

import dev.confirmd.ledger.payment.ReceivedOutput;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;

/** Why an invoice waits for a person's decision. If several causes apply, the first is shown. */
public enum Attention {
  /** It was paid, and no longer is. */
  REVOKED,
  /** It is paid, but only with late money, or although it is cancelled. */
  LATE,
  /** It has expired or is cancelled, with too little safe money that is yet more than dust. */
  UNDERPAID,
  /** Its safe money is over 5% more than its amount. */
  OVERPAID,
  /** It is not paid, and the merchant's own money has reached its address. */
  OWN_MONEY,
  /** It has enough money only with payments that are stuck. */
  STUCK;

  public String id() {
    return name().toLowerCase(Locale.ROOT);
  }

  /** All that apply to the invoice, whether or not a person has dealt with them. */
  public static List<Attention> causesOf(Invoice invoice) {
    return Arrays.stream(values()).filter(cause -> cause.appliesTo(invoice)).toList();
  }

  /**
   * Whether a person must be told of a change to an invoice that has some cause. A further cause is
   * always news. Once they have resolved the invoice, so is a change in its money, but not one so
   * small that a stranger could repeat it for nothing.
   */
  static boolean isNews(Invoice before, Invoice after) {
    if (!causesOf(before).containsAll(causesOf(after))) {
      return true;
    }
    Review.Resolution resolution = before.review().resolution();
    return before.review().attention() == null
        && (before.state().isCovered() != after.state().isCovered()
            || before.tally().ownSats() != after.tally().ownSats()
            || (before.tally().safeSats() != after.tally().safeSats()
                && isMaterial(
                    Math.abs(
                        after.tally().safeSats()
                            - (resolution == null ? 0 : resolution.safeSats())),
                    after)));
  }

  private static boolean isMaterial(long sats, Invoice invoice) {
    return sats > invoice.sats() / 20;
  }

  private boolean appliesTo(Invoice invoice) {
    boolean paid = invoice.state() == InvoiceState.PAID;
    // A cancellation is stored before the step that reports it, and counts from that step.
    boolean cancelled = invoice.cancellation() == Cancellation.TOLD;
    long safeSats = invoice.tally().safeSats();
    return switch (this) {
      case REVOKED -> invoice.isRevoked();
      case LATE -> paid && (invoice.late() || cancelled);
      case UNDERPAID ->
          (invoice.state() == InvoiceState.EXPIRED
                  || (cancelled && invoice.state() == InvoiceState.OPEN))
              && safeSats >= Math.min(ReceivedOutput.DUST_SATS, invoice.sats() / 2);
      case OVERPAID -> isMaterial(safeSats - invoice.sats(), invoice);
      case OWN_MONEY -> !paid && invoice.tally().ownSats() > 0;
      case STUCK -> invoice.isStuck();
    };
  }
}
