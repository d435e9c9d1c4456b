package dev.confirmd.ledger.invoice;

import dev.confirmd.ledger.payment.ChainPosition;
import dev.confirmd.ledger.payment.DeferredDust;
import dev.confirmd.ledger.payment.Payment;
import dev.confirmd.ledger.payment.ReceivedOutput;
import org.jspecify.annotations.Nullable;

/**
 * The running sums of an invoice's money, so that nothing has to read all of its payments. The
 * arithmetic wraps rather than saturates: a peer can invent unconfirmed amounts without end, and
 * the sums must be right again once those are gone.
 *
 * @param payments the number of payments, including lost ones
 * @param seen the money that is not lost, including deferred dust
 * @param safe the part of {@code seen} that is safe or final
 * @param deferredSats the part that is deferred dust
 */
public record Tally(long payments, Sum seen, Sum safe, long deferredSats) {
  public static final Tally NONE = new Tally(0, Sum.ZERO, Sum.ZERO, 0);

  /** An amount, and the part of it that came in time. */
  public record Sum(long sats, long timelySats) {
    static final Sum ZERO = new Sum(0, 0);

    private Sum plus(Sum other, int sign) {
      return new Sum(sats + sign * other.sats, timelySats + sign * other.timelySats);
    }

    /**
     * The sum for comparing and showing, with an overflowed value replaced by {@code
     * Long.MAX_VALUE}.
     */
    Sum saturated() {
      return new Sum(
          sats < 0 ? Long.MAX_VALUE : sats, timelySats < 0 ? Long.MAX_VALUE : timelySats);
    }
  }

  /** What a payment adds to this invoice, which is nothing if it is not the invoice's. */
  public static Tally of(@Nullable Payment payment, Invoice invoice) {
    if (payment == null || !invoice.id().equals(payment.received().terms().invoiceId())) {
      return NONE;
    }
    ChainPosition.Mined mined = payment.mined();
    boolean minedLate = mined != null && mined.minedBy().isAfter(invoice.holdsUntil());
    Sum sum = new Sum(payment.received().sats(), minedLate ? 0 : payment.received().timelySats());
    return new Tally(
        1,
        payment.state().isLost() ? Sum.ZERO : sum,
        payment.state().isReleased() ? sum : Sum.ZERO,
        0);
  }

  /** What deferred dust adds to its invoice. */
  public static Tally of(DeferredDust dust, Invoice invoice) {
    long timelySats =
        dust.minedBy().isAfter(invoice.holdsUntil())
            ? 0
            : dust.outputs().stream().mapToLong(ReceivedOutput::timelySats).sum();
    return new Tally(0, new Sum(dust.sats(), timelySats), Sum.ZERO, dust.sats());
  }

  public Tally plus(Tally other) {
    return plus(other, 1);
  }

  private Tally plus(Tally other, int sign) {
    return new Tally(
        payments + sign * other.payments,
        seen.plus(other.seen, sign),
        safe.plus(other.safe, sign),
        deferredSats + sign * other.deferredSats);
  }

  Tally minus(Tally other) {
    return plus(other, -1);
  }

  long seenSats() {
    return seen.saturated().sats();
  }

  long safeSats() {
    return safe.saturated().sats();
  }
}
