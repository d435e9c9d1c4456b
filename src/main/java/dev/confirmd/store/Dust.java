package dev.confirmd.store;

import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.ledger.payment.DeferredDust;
import dev.confirmd.ledger.payment.DustArchive;
import dev.confirmd.ledger.payment.PaymentChanges;
import dev.confirmd.ledger.payment.PaymentTerms;
import dev.confirmd.ledger.payment.ReceivedOutput;
import java.nio.ByteBuffer;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalInt;
import java.util.function.Consumer;
import org.bitcoinj.base.Sha256Hash;
import org.jspecify.annotations.Nullable;

/** The mined dust that is not payments yet. */
public final class Dust implements DustArchive {
  private static final int OUTPUT_BYTES = 3 * Integer.BYTES;

  private final Database database;

  Dust(Database database) {
    this.database = database;
  }

  @Override
  public OptionalInt firstDueHeight() {
    return database
        .list(
            "SELECT due_height FROM deferred_dust ORDER BY due_height LIMIT 1",
            row -> row.getInt(1))
        .stream()
        .mapToInt(Integer::intValue)
        .findFirst();
  }

  @Override
  public List<DeferredDust> due(int tipHeight, int limit) {
    return database.list(
        "SELECT * FROM deferred_dust WHERE due_height <= ? ORDER BY due_height, txid, vout LIMIT ?",
        Dust::read,
        tipHeight,
        limit);
  }

  @Override
  public List<DeferredDust> minedAbove(int height) {
    return database.list("SELECT * FROM deferred_dust WHERE block_height > ?", Dust::read, height);
  }

  @Override
  public List<DeferredDust> of(Sha256Hash txid) {
    return database.list("SELECT * FROM deferred_dust WHERE txid = ?", Dust::read, txid.toString());
  }

  /** No index helps with this. */
  void forEachOfInvoice(String invoiceId, Consumer<DeferredDust> action) {
    database.each(
        "SELECT * FROM deferred_dust WHERE invoice_id = ?",
        row -> action.accept(read(row)),
        invoiceId);
  }

  void save(PaymentChanges.Dust changes) {
    database.batch(
        "DELETE FROM deferred_dust WHERE txid = ? AND vout = ?",
        changes.removed(),
        dust -> Database.values(dust.first().id().txidText(), dust.first().id().vout()));
    database.batch(
        "INSERT INTO deferred_dust ("
            + PaymentRows.SHARED_COLUMNS
            + ", outputs, due_height, block_height, mined_by) VALUES ("
            + Database.marks(16)
            + ")",
        changes.added(),
        Dust::toInsert);
  }

  private static @Nullable Object[] toInsert(DeferredDust dust) {
    ByteBuffer outputs = ByteBuffer.allocate(dust.outputs().size() * OUTPUT_BYTES);
    for (ReceivedOutput output : dust.outputs()) {
      outputs
          .putInt(output.id().vout())
          .putInt(Math.toIntExact(output.sats()))
          .putInt(Math.toIntExact(output.timelySats()));
    }
    return PaymentRows.withShared(
        dust.first(),
        outputs.array(),
        dust.dueHeight(),
        dust.height(),
        dust.minedBy().toEpochMilli());
  }

  private static DeferredDust read(ResultSet row) throws SQLException {
    Sha256Hash txid = Sha256Hash.wrap(row.getString("txid"));
    Script script = Script.fromHex(row.getString("script"));
    boolean coinbase = row.getBoolean("coinbase");
    PaymentTerms terms = PaymentRows.terms(row);
    Instant firstSeenAt = Database.time(row, "first_seen_at");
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
              in.getInt(),
              ReceivedOutput.Kind.INCOME));
    }
    return new DeferredDust(
        outputs,
        row.getInt("block_height"),
        Database.time(row, "mined_by"),
        row.getInt("due_height"));
  }
}
