package dev.confirmd.payment;

import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.Script;
import java.time.Instant;

/**
 * What a payment is, and whose. It changes only when we learn that the money was not new, or that
 * more or less of it came in time.
 *
 * @param timelySats how much of it was offered before its invoice ran out: in this payment, or in
 *     those that it replaced
 * @param change whether it only returns money to the address that its transaction spends from
 */
public record ReceivedOutput(
    Outpoint id,
    Script script,
    long sats,
    boolean coinbase,
    PaymentTerms terms,
    Instant firstSeenAt,
    long timelySats,
    boolean change) {
  /** Whether any of it came after its invoice had run out. */
  public boolean isLate() {
    return terms.invoiceId() != null && timelySats < sats;
  }

  ReceivedOutput on(PaymentTerms other) {
    return new ReceivedOutput(id, script, sats, coinbase, other, firstSeenAt, timelySats, change);
  }

  ReceivedOutput withTimely(long timely) {
    return new ReceivedOutput(id, script, sats, coinbase, terms, firstSeenAt, timely, change);
  }

  ReceivedOutput asChange() {
    return new ReceivedOutput(
        id, script, sats, coinbase, terms.withoutInvoice(), firstSeenAt, timelySats, true);
  }
}
