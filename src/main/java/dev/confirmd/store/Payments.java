package dev.confirmd.store;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.payment.Changes;
import dev.confirmd.payment.History;
import dev.confirmd.payment.Payment;
import dev.confirmd.payment.State;
import dev.confirmd.payment.TxRecord;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.bitcoinj.base.Sha256Hash;
import org.jdbi.v3.core.statement.PreparedBatch;
import org.jspecify.annotations.Nullable;

/** The payments, and the transactions that they are in. */
public final class Payments implements History {
  /** What a listed payment must match. Null matches all. */
  public record Filter(
      @Nullable String watchId,
      @Nullable String invoiceId,
      @Nullable String address,
      @Nullable State state) {
    public static final Filter ALL = new Filter(null, null, null, null);
  }

  /** The payments that are seen or confirming. */
  public record Pending(long count, long sats) {}

  private final Database database;

  Payments(Database database) {
    this.database = database;
  }

  @Override
  public List<TxRecord> inFlight() {
    return transactions(
        "txid IN (SELECT txid FROM payments WHERE state IN ('seen', 'confirming', 'safe'))");
  }

  @Override
  public Set<Sha256Hash> lost() {
    return database.call(
        sql ->
            sql.select(
                    "SELECT txid FROM payments WHERE state IN ('replaced', 'double_spent', 'dropped')")
                .mapTo(String.class)
                .map(Sha256Hash::wrap)
                .set());
  }

  @Override
  public List<TxRecord> minedAbove(int height) {
    return transactions("txid IN (SELECT txid FROM payments WHERE block_height > ?)", height);
  }

  @Override
  public Optional<TxRecord> find(Sha256Hash txid) {
    return transactions("txid = ?", txid.toString()).stream().findFirst();
  }

  public Optional<Payment> find(Outpoint id) {
    return database.call(
        sql ->
            sql.select(
                    "SELECT * FROM payments WHERE txid = ? AND vout = ?",
                    id.txid().toString(),
                    id.vout())
                .map((row, unused) -> PaymentRows.read(row))
                .findOne());
  }

  /** Newest first, from just before the cursor. */
  public Page<Payment> page(Filter filter, long cursor, int limit) {
    Listing listing =
        new Listing("payments")
            .where("watch_id", filter.watchId())
            .where("invoice_id", filter.invoiceId())
            .where("address", filter.address())
            .where("state", filter.state() == null ? null : filter.state().id());
    return database.call(
        sql -> listing.newestFirst(sql, cursor, limit, (row, unused) -> PaymentRows.read(row)));
  }

  /** Those that are not yet safe, then those that are, each newest first. */
  public List<Payment> inFlight(int limit) {
    String newest =
        "SELECT * FROM (SELECT * FROM payments WHERE state = '%1$s' ORDER BY ordinal DESC LIMIT :rows) AS %1$s";
    String each =
        Stream.of(State.SEEN, State.CONFIRMING, State.SAFE)
            .map(state -> newest.formatted(state.id()))
            .collect(joining(" UNION ALL "));
    return database.call(
        sql ->
            sql.createQuery(
                    "SELECT * FROM ("
                        + each
                        + ") AS live ORDER BY state = 'safe', ordinal DESC LIMIT :rows")
                .bind("rows", limit)
                .map((row, unused) -> PaymentRows.read(row))
                .list());
  }

  public Pending pending() {
    // Summed as a float, since a peer can invent unconfirmed amounts that would overflow.
    return database.call(
        sql ->
            sql.select(
                    "SELECT COUNT(*), SUM(CAST(amount_sats AS DOUBLE PRECISION)) FROM payments WHERE state IN ('seen', 'confirming')")
                .map((row, unused) -> new Pending(row.getLong(1), (long) row.getDouble(2)))
                .one());
  }

  /** Oldest first. */
  List<Payment> ofInvoice(String invoiceId) {
    return database.call(
        sql ->
            sql.select("SELECT * FROM payments WHERE invoice_id = ? ORDER BY ordinal", invoiceId)
                .map((row, unused) -> PaymentRows.read(row))
                .list());
  }

  /** How many payments are in each state that has any. */
  public Map<State, Long> countByState() {
    return database.call(
        sql ->
            sql.select("SELECT state, COUNT(*) FROM payments GROUP BY state")
                .map((row, unused) -> Map.entry(State.of(row.getString(1)), row.getLong(2)))
                .collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue)));
  }

  void save(Changes changes) {
    if (changes.isEmpty()) {
      return;
    }
    database.run(
        sql -> {
          PreparedBatch claims =
              sql.prepareBatch(
                  "INSERT INTO transactions (txid, claims) VALUES (?, ?) ON CONFLICT (txid) DO UPDATE SET claims = excluded.claims");
          changes
              .claims()
              .forEach((txid, spent) -> claims.add(txid.toString(), PaymentRows.pack(spent)));
          claims.execute();
          long ordinal =
              sql.select("SELECT COALESCE(MAX(ordinal), 0) FROM payments").mapTo(long.class).one();
          PreparedBatch insert = sql.prepareBatch(PaymentRows.INSERT);
          PreparedBatch update = sql.prepareBatch(PaymentRows.UPDATE);
          for (Changes.Change change : changes.payments()) {
            if (change.before() == null) {
              insert.add(PaymentRows.toInsert(++ordinal, change.after()));
            }
            update.add(PaymentRows.toUpdate(change.after()));
          }
          insert.execute();
          update.execute();
        });
  }

  private List<TxRecord> transactions(String condition, Object... values) {
    Map<Sha256Hash, TxRecord> records = new LinkedHashMap<>();
    database.run(
        sql ->
            sql.select(
                    "SELECT * FROM payments JOIN transactions USING (txid) WHERE "
                        + condition
                        + " ORDER BY ordinal",
                    values)
                .reduceResultSet(
                    records,
                    (found, row, unused) -> {
                      Payment payment = PaymentRows.read(row);
                      Sha256Hash txid = payment.id().txid();
                      if (!found.containsKey(txid)) {
                        found.put(
                            txid,
                            new TxRecord(
                                txid,
                                PaymentRows.unpack(row.getBytes("claims")),
                                new ArrayList<>()));
                      }
                      requireNonNull(found.get(txid)).payments().add(payment);
                      return found;
                    }));
    return List.copyOf(records.values());
  }
}
