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
public record Receipt(
    Outpoint id,
    Script script,
    long sats,
    boolean coinbase,
    Terms terms,
    Instant firstSeenAt,
    long timelySats,
    boolean change) {
  Receipt on(Terms other) {
    return new Receipt(id, script, sats, coinbase, other, firstSeenAt, timelySats, change);
  }

  Receipt withTimely(long timely) {
    return new Receipt(id, script, sats, coinbase, terms, firstSeenAt, timely, change);
  }

  Receipt asChange() {
    return new Receipt(
        id, script, sats, coinbase, terms.withoutInvoice(), firstSeenAt, timelySats, true);
  }
}
