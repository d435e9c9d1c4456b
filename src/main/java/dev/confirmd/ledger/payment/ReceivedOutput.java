package dev.confirmd.ledger.payment;

import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.bitcoin.Tx;
import java.time.Instant;

/**
 * A payment's output, and whom it belongs to. It changes only when we learn that the money was the
 * merchant's own or older than its invoice, or that a different amount of it was on time.
 *
 * @param heightBefore the height of the chain's tip at its first sight, or of the block before the
 *     one in which it was first seen
 * @param timelySats how much of it was offered before its invoice expired: in this payment, or in
 *     those that it replaced
 */
public record ReceivedOutput(
    Outpoint id,
    Script script,
    long sats,
    boolean coinbase,
    PaymentTerms terms,
    Instant firstSeenAt,
    int heightBefore,
    long timelySats,
    Kind kind) {
  /** An output of fewer satoshis than this is dust. */
  public static final long DUST_SATS = 1_000;

  /** Whether the money is new to the merchant. */
  public enum Kind {
    INCOME,
    /** The merchant signed the transaction, since it spends a known payment. */
    TRANSFER,
    /** As a transfer, but it only returns money to a script that the transaction spends from. */
    CHANGE
  }

  /** Whether the merchant sent it. Such money pays no invoice. */
  public boolean own() {
    return kind != Kind.INCOME;
  }

  public boolean change() {
    return kind == Kind.CHANGE;
  }

  public boolean isDust() {
    return sats < DUST_SATS;
  }

  Tx.Output output() {
    return new Tx.Output(sats, script);
  }

  /** Whether any of it came after its invoice had expired. */
  public boolean isLate() {
    return terms.invoiceId() != null && timelySats < sats;
  }

  ReceivedOutput on(PaymentTerms other) {
    return new ReceivedOutput(
        id, script, sats, coinbase, other, firstSeenAt, heightBefore, timelySats, kind);
  }

  ReceivedOutput withTimely(long timely) {
    return new ReceivedOutput(
        id, script, sats, coinbase, terms, firstSeenAt, heightBefore, timely, kind);
  }

  ReceivedOutput asOwn(boolean change) {
    return new ReceivedOutput(
        id,
        script,
        sats,
        coinbase,
        terms.withoutInvoice(),
        firstSeenAt,
        heightBefore,
        timelySats,
        change ? Kind.CHANGE : Kind.TRANSFER);
  }
}
