package dev.confirmd.store;

import static java.util.stream.Collectors.joining;

import com.google.common.base.Splitter;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.ledger.chain.ClockStart;
import dev.confirmd.ledger.payment.ChainPosition;
import dev.confirmd.ledger.payment.Payment;
import dev.confirmd.ledger.payment.PaymentState;
import dev.confirmd.ledger.payment.PaymentTerms;
import dev.confirmd.ledger.payment.ReceivedOutput;
import java.nio.ByteBuffer;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.bitcoinj.base.Sha256Hash;
import org.jspecify.annotations.Nullable;

/** Turns payments into rows and back. */
final class PaymentRows {
  /** The columns that the table of deferred dust has too. */
  static final String SHARED_COLUMNS =
      "txid, vout, script, address, coinbase, watch_id, policy, metadata, invoice_id, invoice_sats, origin, first_seen_at";

  /** Writes what was received. {@link #UPDATE} follows with the rest. */
  static final String INSERT =
      """
      INSERT INTO payments (ordinal, %s, amount_sats, timely_sats, is_change, is_own, state, threshold)
      VALUES ((SELECT COALESCE(MAX(ordinal), 0) + 1 FROM payments), %s)
      """
          .formatted(SHARED_COLUMNS, Database.marks(18));

  /** For the few whose terms or timely amount change. */
  static final String REVISE =
      """
      UPDATE payments SET watch_id = ?, policy = ?, metadata = ?, invoice_id = ?, invoice_sats = ?,
        timely_sats = ?, is_change = ?, is_own = ? WHERE txid = ? AND vout = ?
      """;

  static final String UPDATE =
      """
      UPDATE payments SET state = ?, threshold = ?, unconfirmed_since = ?, block_height = ?,
        block_hash = ?, mined_by = ?, clock_started_at = ?, clock_estimated = ?, safe_at = ?,
        told_confirmations = ?, cleared_shares = ?, replaced_by = ?, conflict_txid = ?
      WHERE txid = ? AND vout = ?
      """;

  private static final int MINED_COLUMNS = 8;
  private static final int CLAIM_BYTES = 68;

  private PaymentRows() {}

  static @Nullable Object[] toInsert(Payment payment) {
    ReceivedOutput received = payment.received();
    return withShared(
        received,
        received.sats(),
        received.timelySats(),
        received.change(),
        received.own(),
        payment.state().id(),
        payment.threshold());
  }

  /** The values for {@link #SHARED_COLUMNS}, followed by the others. */
  static @Nullable Object[] withShared(ReceivedOutput received, Object... others) {
    PaymentTerms terms = received.terms();
    return Stream.concat(
            Stream.of(
                received.id().txidText(),
                received.id().vout(),
                received.script().toString(),
                terms.address(),
                received.coinbase(),
                terms.watchId(),
                terms.policy(),
                terms.metadata(),
                terms.invoiceId(),
                terms.invoiceSats(),
                terms.origin().name().toLowerCase(Locale.ROOT),
                received.firstSeenAt().toEpochMilli()),
            Stream.of(others))
        .toArray();
  }

  static @Nullable Object[] toRevise(ReceivedOutput received) {
    PaymentTerms terms = received.terms();
    return Database.values(
        terms.watchId(),
        terms.policy(),
        terms.metadata(),
        terms.invoiceId(),
        terms.invoiceSats(),
        received.timelySats(),
        received.change(),
        received.own(),
        received.id().txidText(),
        received.id().vout());
  }

  static Object[] toUpdate(Payment payment) {
    List<@Nullable Object> values =
        new ArrayList<>(List.of(payment.state().id(), payment.threshold()));
    values.add(
        payment.position() instanceof ChainPosition.Unconfirmed waiting
            ? waiting.since().toEpochMilli()
            : null);
    if (payment.position() instanceof ChainPosition.Mined mined) {
      values.addAll(
          Arrays.asList(
              mined.height(),
              mined.block().toString(),
              mined.minedBy().toEpochMilli(),
              mined.clock().at().toEpochMilli(),
              mined.clock().estimated(),
              Database.millis(mined.safeAt()),
              mined.toldConfirmations(),
              mined.cleared().entrySet().stream()
                  .map(share -> share.getKey() + "=" + share.getValue().toEpochMilli())
                  .sorted()
                  .collect(joining(" "))));
    } else {
      values.addAll(Collections.nCopies(MINED_COLUMNS, null));
    }
    values.add(
        payment.position() instanceof ChainPosition.Lost lost
            ? Objects.toString(lost.replacedBy(), null)
            : null);
    values.add(
        payment.position() instanceof ChainPosition.Lost lost
            ? Objects.toString(lost.conflictTxid(), null)
            : null);
    values.addAll(List.of(payment.id().txidText(), payment.id().vout()));
    return values.toArray();
  }

  static PaymentTerms terms(ResultSet row) throws SQLException {
    return new PaymentTerms(
        row.getString("address"),
        row.getString("watch_id"),
        row.getString("policy"),
        row.getString("metadata"),
        row.getString("invoice_id"),
        row.getLong("invoice_sats"),
        PaymentTerms.Origin.valueOf(row.getString("origin").toUpperCase(Locale.ROOT)));
  }

  static Payment read(ResultSet row) throws SQLException {
    ReceivedOutput received =
        new ReceivedOutput(
            new Outpoint(Sha256Hash.wrap(row.getString("txid")), row.getInt("vout")),
            Script.fromHex(row.getString("script")),
            row.getLong("amount_sats"),
            row.getBoolean("coinbase"),
            terms(row),
            Database.time(row, "first_seen_at"),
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
      return new ChainPosition.Unconfirmed(Database.time(row, "unconfirmed_since"));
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
        Sha256Hash.wrap(row.getString("block_hash")),
        // Format 1 lacks it, and has no invoice that asks for it.
        Database.time(row, row.getObject("mined_by") == null ? "first_seen_at" : "mined_by"),
        new ClockStart(Database.time(row, "clock_started_at"), row.getBoolean("clock_estimated")),
        Database.optionalTime(row, "safe_at"),
        row.getInt("told_confirmations"),
        cleared);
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
