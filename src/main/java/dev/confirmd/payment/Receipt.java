package dev.confirmd.payment;

import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.bitcoin.Tx;
import dev.confirmd.watch.Watch;
import java.time.Instant;

/**
 * What never changes about a payment. It carries what it needs of its watch, which may be removed.
 *
 * @param metadata a JSON object
 */
public record Receipt(
    Outpoint id,
    Script script,
    String address,
    long sats,
    boolean coinbase,
    String watchId,
    String policy,
    String metadata,
    Instant firstSeenAt) {
  static Receipt of(Tx tx, int vout, Watch watch, Instant now) {
    Tx.Output output = tx.outputs().get(vout);
    return new Receipt(
        new Outpoint(tx.txid(), vout),
        output.script(),
        watch.address().text(),
        output.sats(),
        tx.isCoinbase(),
        watch.id(),
        watch.policy(),
        watch.metadata(),
        now);
  }

  /** For the output that replaces this one, on the same terms. */
  Receipt successor(Tx tx, int vout, Instant now) {
    return new Receipt(
        new Outpoint(tx.txid(), vout),
        script,
        address,
        tx.outputs().get(vout).sats(),
        false,
        watchId,
        policy,
        metadata,
        now);
  }
}
