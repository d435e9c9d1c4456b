package dev.confirmd.payment;

import dev.confirmd.chain.Arrival;
import dev.confirmd.chain.ChainBlock;
import java.time.Duration;
import java.time.Instant;

/**
 * What decides whether an output to an invoice's address pays it, and in time.
 *
 * @param terms those of a payment that does
 * @param createdHeight that of the best header when the invoice was made
 * @param closed whether its time has been found to be up
 */
public record InvoiceTerms(
    Terms terms, Instant createdAt, int createdHeight, Instant expiresAt, boolean closed) {
  /** An honest header may be stamped this far from the truth. */
  private static final Duration STAMP_SLACK = Duration.ofHours(2);

  /** Whether the block was mined before the invoice was made, whenever we saw the money in it. */
  boolean isNewerThan(ChainBlock block) {
    return (block.height() <= createdHeight && !block.receivedAt().isAfter(createdAt))
        || (block.arrival() == Arrival.FETCHED && isLongAfter(block.header().time()));
  }

  /**
   * The same for money that we first see in the block. A node that catches up announces old blocks
   * too, but one that follows a block which we lately saw arrive is only stamped early.
   */
  boolean isNewerThanUnseenIn(ChainBlock block) {
    Instant trusted = block.trustedBefore();
    return isNewerThan(block)
        || (isLongAfter(block.header().time()) && (trusted == null || isLongAfter(trusted)));
  }

  private boolean isLongAfter(Instant time) {
    return time.isBefore(createdAt.minus(STAMP_SLACK));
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
    long due = terms.invoiceSats();
    return sats == due
        ? sats != oldSats
        : sats > oldSats && (oldSats < due || sats - oldSats >= due);
  }
}
