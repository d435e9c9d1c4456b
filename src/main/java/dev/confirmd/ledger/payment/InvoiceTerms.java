package dev.confirmd.ledger.payment;

import dev.confirmd.ledger.chain.Arrival;
import dev.confirmd.ledger.chain.ChainBlock;
import java.time.Duration;
import java.time.Instant;

/**
 * What decides whether an output to an invoice's address pays it, and in time.
 *
 * @param terms those of a payment that does
 * @param enoughSats the invoice's amount, less what it tolerates
 * @param missingSats how much of that its payments lacked at the last commit; negative if they
 *     brought more
 * @param holdsUntil money that is mined after this is late, however early it was offered
 * @param closed whether its time has been found to be up
 */
public record InvoiceTerms(
    PaymentTerms terms,
    long enoughSats,
    long missingSats,
    Creation created,
    Instant expiresAt,
    Instant holdsUntil,
    boolean closed) {
  /**
   * When an invoice was made.
   *
   * @param minersTime the same, or earlier if the blocks showed our clock to be ahead
   * @param height that of the best header
   */
  public record Creation(Instant at, Instant minersTime, int height) {}

  /** An honest header may be stamped this far from the truth. */
  private static final Duration STAMP_SLACK = Duration.ofHours(2);

  /**
   * Whether the block was mined before the invoice was made. A node that catches up announces old
   * blocks too, but one that follows a block which we lately saw arrive is only stamped early.
   */
  boolean isNewerThan(ChainBlock block) {
    boolean heardOf =
        block.height() <= created.height() && !block.receivedAt().isAfter(created.at());
    Instant trusted = block.trustedBefore();
    boolean mayBeOld =
        block.arrival() == Arrival.FETCHED || trusted == null || isLongAfter(trusted);
    return heardOf || (mayBeOld && isLongAfter(block.header().time()));
  }

  private boolean isLongAfter(Instant time) {
    return time.isBefore(created.minersTime().minus(STAMP_SLACK));
  }

  /** A stamp stands for the whole of its second. */
  boolean expiresAfter(ChainBlock block) {
    return !block.header().time().plusSeconds(1).isAfter(expiresAt);
  }

  /**
   * Whether an output that replaces money from before the invoice is a payment of it. A fee bump is
   * not, nor a small addition to what would have been enough.
   */
  boolean isPaidByReplacing(long oldSats, long sats) {
    return sats == terms.invoiceSats()
        ? sats != oldSats
        : sats > oldSats && (oldSats < enoughSats || sats - oldSats >= enoughSats);
  }
}
