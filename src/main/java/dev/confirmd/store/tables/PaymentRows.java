package dev.confirmd.store.tables;

import static java.util.stream.Collectors.joining;

import com.google.common.base.Splitter;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.ledger.chain.ClockStart;
import dev.confirmd.ledger.payment.ChainPosition;
import dev.confirmd.ledger.payment.Payment;
import dev.confirmd.ledger.payment.PaymentState;
import dev.confirmd.ledger.payment.PaymentTerms;
import dev.confirmd.ledger.payment.ReceivedOutput;
import dev.confirmd.store.db.Columns;
import dev.confirmd.store.db.Sql;
import java.nio.ByteBuffer;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import org.bitcoinj.base.Sha256Hash;

/** Turns payments into rows and back. */
final class PaymentRows {
  private static final String TERMS_COLUMNS =
      "watch_id, policy, metadata, address_id, invoice_id, invoice_sats";
  private static final String KIND_COLUMNS = "timely_sats, is_change, is_own";
  private static final String POSITION_COLUMNS =
      "state, threshold, unconfirmed_since, stuck, block_height, block_hash, mined_by, clock_started_at, clock_estimated, safe_at, told_confirmations, cleared_shares, deterred_until, replaced_by, conflict_txid";
  private static final String WHERE_ID = " WHERE txid = :txid AND vout = :vout";

  /** The columns that the table of deferred dust has too. */
  static final String OUTPUT_COLUMNS =
      "txid, vout, script, address, coinbase, origin, first_seen_at, " + TERMS_COLUMNS;

  static final String INSERT =
      Sql.insertNumbered(
          "payments",
          OUTPUT_COLUMNS
              + ", "
              + KIND_COLUMNS
              + ", amount_sats, height_before, "
              + POSITION_COLUMNS);

  /** Updates a payment's watch, invoice, kind and on-time amount, which seldom change. */
  static final String REVISE =
      "UPDATE payments SET " + Sql.assignments(TERMS_COLUMNS + ", " + KIND_COLUMNS) + WHERE_ID;

  static final String UPDATE =
      "UPDATE payments SET " + Sql.assignments(POSITION_COLUMNS) + WHERE_ID;

  private static final int CLAIM_BYTES = 68;

  private PaymentRows() {}

  @CanIgnoreReturnValue
  static Sql bindId(Sql sql, Outpoint id) {
    return sql.bind("txid", id.txidText()).bind("vout", id.vout());
  }

  private static Sql bindTerms(Sql sql, PaymentTerms terms) {
    return sql.bind("watch_id", terms.watchId())
        .bind("policy", terms.policy())
        .bind("metadata", terms.metadata())
        .bind("address_id", terms.addressId())
        .bind("invoice_id", terms.invoiceId())
        .bind("invoice_sats", terms.invoiceSats());
  }

  @CanIgnoreReturnValue
  private static Sql bindKind(Sql sql, ReceivedOutput received) {
    return sql.bind("timely_sats", received.timelySats())
        .bind("is_change", received.change())
        .bind("is_own", received.own());
  }

  /** Binds {@link #OUTPUT_COLUMNS}. */
  static Sql bindOutput(Sql sql, ReceivedOutput received) {
    return bindTerms(bindId(sql, received.id()), received.terms())
        .bind("script", received.script())
        .bind("address", received.terms().address())
        .bind("coinbase", received.coinbase())
        .bind("origin", received.terms().origin())
        .bind("first_seen_at", received.firstSeenAt());
  }

  static void bindInsert(Sql sql, Payment payment) {
    ReceivedOutput received = payment.received();
    bindKind(bindOutput(sql, received), received)
        .bind("amount_sats", received.sats())
        .bind("height_before", received.heightBefore());
    bindPosition(sql, payment);
  }

  static void bindRevise(Sql sql, ReceivedOutput received) {
    bindKind(bindTerms(bindId(sql, received.id()), received.terms()), received);
  }

  static void bindPosition(Sql sql, Payment payment) {
    ChainPosition.Mined mined = payment.mined();
    ChainPosition.Lost lost = payment.position() instanceof ChainPosition.Lost loss ? loss : null;
    sql.bind("state", payment.state())
        .bind("threshold", payment.threshold())
        .bind(
            "unconfirmed_since",
            payment.position() instanceof ChainPosition.Unconfirmed waiting
                ? waiting.since()
                : null)
        .bind("stuck", payment.isStuck())
        .bind("block_height", mined == null ? null : mined.height())
        .bind("block_hash", mined == null ? null : mined.block())
        .bind("mined_by", mined == null ? null : mined.minedBy())
        .bind("clock_started_at", mined == null ? null : mined.clock().at())
        .bind("clock_estimated", mined == null ? null : mined.clock().estimated())
        .bind("safe_at", mined == null ? null : mined.safeAt())
        .bind("told_confirmations", mined == null ? null : mined.toldConfirmations())
        .bind("cleared_shares", mined == null ? null : clearedShares(mined))
        .bind("deterred_until", mined == null ? null : mined.deterredUntil())
        .bind("replaced_by", lost == null ? null : Objects.toString(lost.replacedBy(), null))
        .bind("conflict_txid", lost == null ? null : lost.conflictTxid());
  }

  private static String clearedShares(ChainPosition.Mined mined) {
    return mined.cleared().entrySet().stream()
        .map(share -> share.getKey() + "=" + share.getValue().toEpochMilli())
        .sorted()
        .collect(joining(" "));
  }

  static PaymentTerms terms(ResultSet row) throws SQLException {
    return new PaymentTerms(
        row.getString("address"),
        row.getString("watch_id"),
        row.getString("policy"),
        row.getString("metadata"),
        row.getString("address_id"),
        row.getString("invoice_id"),
        row.getLong("invoice_sats"),
        Columns.constant(row, "origin", PaymentTerms.Origin.class));
  }

  static Payment read(ResultSet row) throws SQLException {
    ReceivedOutput received =
        new ReceivedOutput(
            new Outpoint(Columns.hash(row, "txid"), row.getInt("vout")),
            Script.fromHex(row.getString("script")),
            row.getLong("amount_sats"),
            row.getBoolean("coinbase"),
            terms(row),
            Columns.time(row, "first_seen_at"),
            // A payment that was final or lost before data format 9 has none.
            row.getObject("height_before") == null
                ? Integer.MAX_VALUE
                : row.getInt("height_before"),
            row.getLong("timely_sats"),
            row.getBoolean("is_change")
                ? ReceivedOutput.Kind.CHANGE
                : row.getBoolean("is_own")
                    ? ReceivedOutput.Kind.TRANSFER
                    : ReceivedOutput.Kind.INCOME);
    return new Payment(received, position(row), row.getDouble("threshold"));
  }

  private static ChainPosition position(ResultSet row) throws SQLException {
    PaymentState state = PaymentState.of(row.getString("state"));
    if (state == PaymentState.SEEN) {
      return new ChainPosition.Unconfirmed(
          Columns.time(row, "unconfirmed_since"), row.getBoolean("stuck"));
    }
    if (state.isLost()) {
      String replacedBy = row.getString("replaced_by");
      String conflict = row.getString("conflict_txid");
      return new ChainPosition.Lost(
          state,
          replacedBy == null ? null : Outpoint.parse(replacedBy).orElseThrow(),
          conflict == null ? null : Sha256Hash.wrap(conflict));
    }
    Map<Double, Instant> cleared =
        Splitter.on(' ')
            .omitEmptyStrings()
            .withKeyValueSeparator('=')
            .split(row.getString("cleared_shares"))
            .entrySet()
            .stream()
            .collect(
                Collectors.toUnmodifiableMap(
                    share -> Double.valueOf(share.getKey()),
                    share -> Instant.ofEpochMilli(Long.parseLong(share.getValue()))));
    return new ChainPosition.Mined(
        state,
        row.getInt("block_height"),
        Columns.hash(row, "block_hash"),
        // Data format 1 did not record when a payment was mined, so its first sight stands in.

        Columns.time(row, row.getObject("mined_by") == null ? "first_seen_at" : "mined_by"),
        new ClockStart(Columns.time(row, "clock_started_at"), row.getBoolean("clock_estimated")),
        Columns.optionalTime(row, "safe_at"),
        row.getInt("told_confirmations"),
        cleared,
        row.getInt("deterred_until"));
  }

  static byte[] pack(Map<Outpoint, Sha256Hash> claims) {
    ByteBuffer out = ByteBuffer.allocate(claims.size() * CLAIM_BYTES);
    claims.forEach(
        (output, spender) ->
            out.put(output.txid().serialize()).putInt(output.vout()).put(spender.serialize()));
    return out.array();
  }

  static Map<Outpoint, Sha256Hash> unpack(byte[] packed) {
    Map<Outpoint, Sha256Hash> claims = new LinkedHashMap<>();
    for (ByteBuffer in = ByteBuffer.wrap(packed); in.hasRemaining(); ) {
      claims.put(new Outpoint(Sha256Hash.read(in), in.getInt()), Sha256Hash.read(in));
    }
    return claims;
  }
}
