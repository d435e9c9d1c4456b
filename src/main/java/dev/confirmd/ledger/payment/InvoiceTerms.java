package dev.confirmd.ledger.payment;

import dev.confirmd.ledger.chain.Arrival;
import dev.confirmd.ledger.chain.ChainBlock;
import java.time.Duration;
import java.time.Instant;

/**
 * The facts that decide whether an output to an invoice's address pays the invoice, and whether it
 * is on time.
 *
 * @param terms the terms of a payment that pays the invoice
 * @param enoughSats the invoice's amount, less the underpayment that it tolerates
 * @param missingSats how much of {@code enoughSats} its payments lacked at the last commit;
 *     negative if they brought more
 * @param holdsUntil money that is mined after this is late, however early it was offered
 * @param closed whether a step has found that the expiry has passed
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
   * @param minersTime the same as {@code at}, or earlier if the blocks showed our clock to be ahead
   * @param height the height of the best header at that time
   */
  public record Creation(Instant at, Instant minersTime, int height) {}

  /** An honest header may be stamped this far from the truth. */
  private static final Duration STAMP_SLACK = Duration.ofHours(2);

  /**
   * Whether the block was mined before the invoice was made: either we already knew of it, or its
   * header time is over two hours older. The header time is ignored for an announced block with a
   * recent trusted ancestor, since such a block is merely backdated. An announcement alone is not
   * enough, because a node that is catching up announces old blocks too.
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

  /**
   * Whether the block's header time is before the expiry. Header times are in whole seconds, so the
   * end of that second is compared.
   */
  boolean expiresAfter(ChainBlock block) {
    return !block.header().time().plusSeconds(1).isAfter(expiresAt);
  }

  /**
   * Whether an output that replaces money from before the invoice pays the invoice. A fee bump does
   * not, and neither does a small increase to an amount that was already enough.
   */
  boolean isPaidByReplacing(long oldSats, long sats) {
    return sats == terms.invoiceSats()
        ? sats != oldSats
        : sats > oldSats && (oldSats < enoughSats || sats - oldSats >= enoughSats);
  }
}
