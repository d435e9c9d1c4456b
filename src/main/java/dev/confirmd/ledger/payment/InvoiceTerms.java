package dev.confirmd.ledger.payment;

import dev.confirmd.ledger.chain.ChainBlock;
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
