package dev.confirmd.store.tables;

import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.ledger.payment.DeferredDust;
import dev.confirmd.ledger.payment.DustArchive;
import dev.confirmd.ledger.payment.PaymentChanges;
import dev.confirmd.ledger.payment.PaymentTerms;
import dev.confirmd.ledger.payment.ReceivedOutput;
import dev.confirmd.store.db.Columns;
import dev.confirmd.store.db.Database;
import dev.confirmd.store.db.Sql;
import java.nio.ByteBuffer;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Set;
import java.util.function.Consumer;
import org.bitcoinj.base.Sha256Hash;

/** The mined dust that is not payments yet. */
public final class Dust implements DustArchive {
  private static final int OUTPUT_BYTES = 3 * Integer.BYTES;

  private static final String INSERT =
      Sql.insert(
          "deferred_dust",
          PaymentRows.OUTPUT_COLUMNS + ", outputs, due_height, block_height, mined_by");

  private final Database database;

  public Dust(Database database) {
    this.database = database;
  }

  @Override
  public OptionalInt firstDueHeight() {
    return database
        .sql("SELECT due_height FROM deferred_dust ORDER BY due_height LIMIT 1")
        .find(row -> OptionalInt.of(row.getInt(1)))
        .orElse(OptionalInt.empty());
  }

  @Override
  public List<DeferredDust> due(int tipHeight, int limit) {
    return database
        .sql(
            "SELECT * FROM deferred_dust WHERE due_height <= :tip ORDER BY due_height, txid, vout LIMIT :limit")
        .bind("tip", tipHeight)
        .bind("limit", limit)
        .list(Dust::read);
  }

  @Override
  public List<DeferredDust> minedAbove(int height) {
    return database
        .sql("SELECT * FROM deferred_dust WHERE block_height > :height")
        .bind("height", height)
        .list(Dust::read);
  }

  @Override
  public Map<Sha256Hash, List<DeferredDust>> of(Set<Sha256Hash> txids) {
    return database
        .sql("SELECT * FROM deferred_dust WHERE txid = :txid")
        .listEach("txid", txids, Dust::read);
  }

  /**
   * Visits an invoice's deferred dust. It scans the whole table, since {@code invoice_id} is not
   * indexed.
   */
  void forEachOfInvoice(String invoiceId, Consumer<DeferredDust> action) {
    database
        .sql("SELECT * FROM deferred_dust WHERE invoice_id = :id")
        .bind("id", invoiceId)
        .each(row -> action.accept(read(row)));
  }

  public void save(PaymentChanges.Dust changes) {
    database
        .sql("DELETE FROM deferred_dust WHERE txid = :txid AND vout = :vout")
        .batch(changes.removed(), (sql, dust) -> PaymentRows.bindId(sql, dust.first().id()));
    database.sql(INSERT).batch(changes.added(), Dust::bind);
  }

  private static void bind(Sql sql, DeferredDust dust) {
    ByteBuffer outputs = ByteBuffer.allocate(dust.outputs().size() * OUTPUT_BYTES);
    for (ReceivedOutput output : dust.outputs()) {
      outputs
          .putInt(output.id().vout())
          .putInt(Math.toIntExact(output.sats()))
          .putInt(Math.toIntExact(output.timelySats()));
    }
    PaymentRows.bindOutput(sql, dust.first())
        .bind("outputs", outputs.array())
        .bind("due_height", dust.dueHeight())
        .bind("block_height", dust.height())
        .bind("mined_by", dust.minedBy());
  }

  private static DeferredDust read(ResultSet row) throws SQLException {
    Sha256Hash txid = Columns.hash(row, "txid");
    Script script = Script.fromHex(row.getString("script"));
    boolean coinbase = row.getBoolean("coinbase");
    PaymentTerms terms = PaymentRows.terms(row);
    Instant firstSeenAt = Columns.time(row, "first_seen_at");
    List<ReceivedOutput> outputs = new ArrayList<>();
    for (ByteBuffer in = ByteBuffer.wrap(row.getBytes("outputs")); in.hasRemaining(); ) {
      outputs.add(
          new ReceivedOutput(
              new Outpoint(txid, in.getInt()),
              script,
              in.getInt(),
              coinbase,
              terms,
              firstSeenAt,
              row.getInt("block_height") - 1,
              in.getInt(),
              ReceivedOutput.Kind.INCOME));
    }
    return new DeferredDust(
        outputs,
        row.getInt("block_height"),
        Columns.time(row, "mined_by"),
        row.getInt("due_height"));
  }
}
