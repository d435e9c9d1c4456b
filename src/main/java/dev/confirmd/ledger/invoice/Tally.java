package dev.confirmd.ledger.invoice;

import dev.confirmd.ledger.payment.DeferredDust;
import dev.confirmd.ledger.payment.Payment;
import dev.confirmd.ledger.payment.PaymentTerms;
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
 * @param stuckSats the part that is stuck
 * @param ownSats the merchant's own money that has reached the address since the invoice was made,
 *     which is no part of {@code seen}
 */
public record Tally(
    long payments, Sum seen, Sum safe, long deferredSats, long stuckSats, long ownSats) {
  public static final Tally NONE = new Tally(0, Sum.ZERO, Sum.ZERO, 0, 0, 0);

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

  /**
   * What a payment adds to this invoice, which is nothing if it is neither the invoice's nor own
   * money at its address.
   */
  public static Tally of(@Nullable Payment payment, Invoice invoice) {
    if (payment != null && isTransferTo(invoice, payment)) {
      return ofOwn(payment.received().sats());
    }
    if (payment == null || !invoice.id().equals(payment.received().terms().invoiceId())) {
      return NONE;
    }
    Sum sum =
        new Sum(
            payment.received().sats(),
            invoice.isMinedLate(payment) ? 0 : payment.received().timelySats());
    return new Tally(
        1,
        payment.state().isLost() ? Sum.ZERO : sum,
        payment.state().isReleased() ? sum : Sum.ZERO,
        0,
        payment.isStuck() ? sum.sats() : 0,
        0);
  }

  private static boolean isTransferTo(Invoice invoice, Payment payment) {
    ReceivedOutput received = payment.received();
    return received.kind() == ReceivedOutput.Kind.TRANSFER
        && !payment.state().isLost()
        && received.terms().origin() == PaymentTerms.Origin.LIVE
        && received.script().equals(invoice.address().script())
        && !received.firstSeenAt().isBefore(invoice.createdAt());
  }

  public static Tally ofOwn(long sats) {
    return new Tally(0, Sum.ZERO, Sum.ZERO, 0, 0, sats);
  }

  /** What deferred dust adds to its invoice. */
  public static Tally of(DeferredDust dust, Invoice invoice) {
    long timelySats =
        dust.minedBy().isAfter(invoice.holdsUntil())
            ? 0
            : dust.outputs().stream().mapToLong(ReceivedOutput::timelySats).sum();
    return new Tally(0, new Sum(dust.sats(), timelySats), Sum.ZERO, dust.sats(), 0, 0);
  }

  public Tally plus(Tally other) {
    return plus(other, 1);
  }

  private Tally plus(Tally other, int sign) {
    return new Tally(
        payments + sign * other.payments,
        seen.plus(other.seen, sign),
        safe.plus(other.safe, sign),
        deferredSats + sign * other.deferredSats,
        stuckSats + sign * other.stuckSats,
        ownSats + sign * other.ownSats);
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
