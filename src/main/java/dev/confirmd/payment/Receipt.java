package dev.confirmd.payment;

import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.bitcoin.Tx;
import java.time.Instant;

/**
 * What never changes about a payment.
 *
 * @param offeredAt when the money was first seen: in this payment, or in one that it replaced
 */
public record Receipt(
    Outpoint id,
    Script script,
    long sats,
    boolean coinbase,
    Terms terms,
    Instant firstSeenAt,
    Instant offeredAt) {
  static Receipt of(Tx tx, int vout, Terms terms, Instant now) {
    Tx.Output output = tx.outputs().get(vout);
    return new Receipt(
        new Outpoint(tx.txid(), vout),
        output.script(),
        output.sats(),
        tx.isCoinbase(),
        terms,
        now,
        now);
  }

  /** For the output that replaces this one, on the same terms. */
  Receipt successor(Tx tx, int vout, Instant now) {
    return new Receipt(
        new Outpoint(tx.txid(), vout),
        script,
        tx.outputs().get(vout).sats(),
        false,
        terms,
        now,
        offeredAt);
  }
}
