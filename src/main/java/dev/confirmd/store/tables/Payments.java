package dev.confirmd.store.tables;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.ListMultimap;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.ledger.invoice.Invoice;
import dev.confirmd.ledger.payment.Payment;
import dev.confirmd.ledger.payment.PaymentArchive;
import dev.confirmd.ledger.payment.PaymentChanges;
import dev.confirmd.ledger.payment.PaymentState;
import dev.confirmd.ledger.payment.ReceivedOutput;
import dev.confirmd.ledger.payment.ReleasedSums;
import dev.confirmd.ledger.payment.StoredTx;
import dev.confirmd.store.db.Columns;
import dev.confirmd.store.db.Database;
import dev.confirmd.store.db.Page;
import dev.confirmd.store.db.PageQuery;
import dev.confirmd.store.db.Sql;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.ToIntFunction;
import org.bitcoinj.base.Sha256Hash;
import org.jspecify.annotations.Nullable;

/** The payments, and the transactions that they are in. */
public final class Payments implements PaymentArchive {
  /** What a listed payment must match. Null matches all. */
  public record Filter(
      @Nullable String txid,
      @Nullable String watchId,
      @Nullable String invoiceId,
      @Nullable String addressId,
      @Nullable String address,
      @Nullable PaymentState state) {
    public static final Filter ALL = new Filter(null, null, null, null, null, null);
  }

  /** The payments that are seen or confirming. */
  public record Pending(long count, long sats) {}

  private final Database database;

  public Payments(Database database) {
    this.database = database;
  }

  @Override
  public List<StoredTx> inFlight() {
    return read(
        transactions(
            "txid IN (SELECT txid FROM payments WHERE state IN ('seen', 'confirming', 'safe'))"));
  }

  /**
   * The payments in flight, without change outputs: first the pending ones and then the safe ones,
   * each newest first.
   */
  public List<Payment> inFlight(int limit) {
    return database
        .sql(
            """
            SELECT * FROM (
              SELECT * FROM (SELECT * FROM payments WHERE state = 'seen' AND NOT is_change ORDER BY ordinal DESC LIMIT :limit) AS seen UNION ALL
              SELECT * FROM (SELECT * FROM payments WHERE state = 'confirming' AND NOT is_change ORDER BY ordinal DESC LIMIT :limit) AS confirming UNION ALL
              SELECT * FROM (SELECT * FROM payments WHERE state = 'safe' AND NOT is_change ORDER BY ordinal DESC LIMIT :limit) AS safe
            ) AS live ORDER BY state = 'safe', ordinal DESC LIMIT :limit
            """)
        .bind("limit", limit)
        .list(PaymentRows::read);
  }

  @Override
  public List<Sha256Hash> inFlightFromOlderFormats() {
    return database
        .sql(
            "SELECT DISTINCT txid FROM payments WHERE state IN ('seen', 'confirming', 'safe') AND ordinal <= (SELECT own_unmarked_through FROM daemon_state)")
        .list(row -> Columns.hash(row, "txid"));
  }

  @Override
  public Map<String, List<Payment>> firstAt(Set<String> addresses, int limit) {
    return database
        .sql("SELECT * FROM payments WHERE address = :address ORDER BY ordinal LIMIT :limit")
        .bind("limit", limit)
        .listEach("address", addresses, PaymentRows::read);
  }

  @Override
  public Map<String, Integer> countUnmined(Set<String> addresses, int limit) {
    return countAt(addresses, "state IN ('seen', 'replaced', 'double_spent', 'dropped')", limit);
  }

  @Override
  public Map<String, Integer> countMinedDust(Set<String> addresses, int limit) {
    return countAt(
        addresses,
        "amount_sats < " + ReceivedOutput.DUST_SATS + " AND state IN ('confirming', 'safe')",
        limit);
  }

  /**
   * The condition must be that of a partial index, or every payment to the address would be read.
   */
  private Map<String, Integer> countAt(Set<String> addresses, String condition, int limit) {
    return database
        .sql(
            "SELECT COUNT(*) FROM (SELECT 1 FROM payments WHERE address = :address AND "
                + condition
                + " LIMIT :limit) AS found")
        .bind("limit", limit)
        .findEach("address", addresses, row -> row.getInt(1));
  }

  @Override
  public List<Outpoint> inputsOf(Sha256Hash txid) {
    return StoredTx.inputsAmong(
        database
            .sql("SELECT claims FROM transactions WHERE txid = :txid")
            .bind("txid", txid)
            .find(row -> PaymentRows.unpack(row.getBytes(1)))
            .orElseThrow(),
        txid);
  }

  @Override
  public Set<Sha256Hash> lost() {
    return Set.copyOf(
        database
            .sql(
                "SELECT DISTINCT txid FROM payments WHERE state IN ('replaced', 'double_spent', 'dropped')")
            .list(row -> Columns.hash(row, "txid")));
  }

  @Override
  public List<StoredTx> minedAbove(int height) {
    return read(
        transactions("txid IN (SELECT txid FROM payments WHERE block_height > :height)")
            .bind("height", height));
  }

  @Override
  public ReleasedSums releasedAbove(int height) {
    // The state is written so that it uses no index. The sum is a float, which is exact for real
    // amounts and cannot overflow.
    return new ReleasedSums(
        database
            .sql(
                "SELECT block_height, SUM(CAST(amount_sats AS DOUBLE PRECISION)) FROM payments WHERE block_height > :height AND state || '' IN ('safe', 'final') AND NOT is_own GROUP BY block_height")
            .bind("height", height)
            .map(row -> row.getInt(1), row -> (long) row.getDouble(2)));
  }

  @Override
  public Map<Sha256Hash, StoredTx> transactions(Set<Sha256Hash> txids) {
    Map<Sha256Hash, StoredTx> found = new HashMap<>();
    transactions("txid = :txid")
        .batch(txids, (sql, txid) -> sql.bind("txid", txid), (txid, row) -> add(found, row));
    return found;
  }

  @Override
  public Map<Outpoint, Payment> payments(Set<Outpoint> ids) {
    Map<Outpoint, Payment> found = new HashMap<>();
    database
        .sql("SELECT * FROM payments WHERE txid = :txid AND vout = :vout")
        .batch(ids, PaymentRows::bindId, (id, row) -> found.put(id, PaymentRows.read(row)));
    return found;
  }

  public Optional<Payment> find(Outpoint id) {
    return Optional.ofNullable(payments(Set.of(id)).get(id));
  }

  /** Newest first, from just before the cursor. */
  public Page<Payment> page(Filter filter, long cursor, int limit) {
    PaymentState state = filter.state();
    // Nearly every payment is final, so the state is a narrow filter only if it is another one.
    return new PageQuery("payments")
        .where("txid", filter.txid())
        .where("invoice_id", filter.invoiceId())
        .where("address_id", filter.addressId())
        .where("state", state == PaymentState.FINAL ? null : state)
        .where("address", filter.address())
        .where("watch_id", filter.watchId())
        .where("state", state == PaymentState.FINAL ? state : null)
        .newestFirst(database, cursor, limit, PaymentRows::read);
  }

  public Pending pending() {
    // Summed as a float, since a peer can invent unconfirmed amounts that would overflow.
    return database
        .sql(
            "SELECT COUNT(*), SUM(CAST(amount_sats AS DOUBLE PRECISION)) FROM payments WHERE state IN ('seen', 'confirming') AND NOT is_change")
        .find(row -> new Pending(row.getLong(1), (long) row.getDouble(2)))
        .orElseThrow();
  }

  /**
   * The number of the newest payment. Payments are numbered from 1, in the order of first sight.
   */
  public long lastNumber() {
    return database.number("SELECT COALESCE(MAX(ordinal), 0) FROM payments");
  }

  /** The payments with these numbers, both included. */
  public List<Payment> numbered(long first, long last) {
    return database
        .sql("SELECT * FROM payments WHERE ordinal BETWEEN :first AND :last ORDER BY ordinal")
        .bind("first", first)
        .bind("last", last)
        .list(PaymentRows::read);
  }

  /** Visits all of an invoice's payments, oldest first. */
  void forEachOfInvoice(String invoiceId, Consumer<Payment> action) {
    database
        .sql("SELECT * FROM payments WHERE invoice_id = :id ORDER BY ordinal")
        .bind("id", invoiceId)
        .each(row -> action.accept(PaymentRows.read(row)));
  }

  /**
   * The payments that each of these distinct invoices lists, by its id, and in the order that
   * {@link InvoiceBalance} describes.
   */
  ListMultimap<String, Payment> listedBy(List<Invoice> invoices, ToIntFunction<Invoice> limit) {
    ListMultimap<String, Payment> listed = ArrayListMultimap.create(invoices.size(), 1);
    BiConsumer<String, Predicate<Invoice>> addFor =
        (condition, wanted) -> {
          ToIntFunction<Invoice> room =
              invoice -> limit.applyAsInt(invoice) - listed.get(invoice.id()).size();
          database
              .sql("SELECT * FROM payments WHERE invoice_id = :id " + condition + " LIMIT :limit")
              .batch(
                  invoices.stream()
                      .filter(wanted.and(invoice -> room.applyAsInt(invoice) > 0))
                      .toList(),
                  (sql, invoice) ->
                      sql.bind("id", invoice.id()).bind("limit", room.applyAsInt(invoice)),
                  (invoice, row) -> listed.put(invoice.id(), PaymentRows.read(row)));
        };
    Predicate<Invoice> hasTooMany =
        invoice -> invoice.tally().payments() > limit.applyAsInt(invoice);
    addFor.accept(
        "ORDER BY ordinal", hasTooMany.negate().and(invoice -> invoice.tally().payments() > 0));
    addFor.accept(
        "AND state IN ('seen', 'confirming', 'safe', 'final') ORDER BY amount_sats DESC, ordinal",
        hasTooMany);
    addFor.accept(
        "AND state || '' IN ('replaced', 'double_spent', 'dropped') ORDER BY ordinal", hasTooMany);
    return listed;
  }

  /** How many payments are in each state that has any. */
  public Map<PaymentState, Long> countByState() {
    return database
        .sql("SELECT state, COUNT(*) FROM payments GROUP BY state")
        .map(row -> PaymentState.of(row.getString(1)), row -> row.getLong(2));
  }

  public void save(PaymentChanges changes) {
    database
        .sql(
            "INSERT INTO transactions (txid, claims) VALUES (:txid, :claims) ON CONFLICT (txid) DO UPDATE SET claims = excluded.claims")
        .batch(
            changes.claims().entrySet(),
            (sql, claims) ->
                sql.bind("txid", claims.getKey())
                    .bind("claims", PaymentRows.pack(claims.getValue())));
    database
        .sql(PaymentRows.INSERT)
        .batch(
            changes.payments().stream().filter(change -> change.before() == null).toList(),
            (sql, change) -> PaymentRows.bindInsert(sql, change.after()));
    database
        .sql(PaymentRows.REVISE)
        .batch(
            changes.payments().stream()
                .filter(
                    change ->
                        change.before() != null
                            && !change.before().received().equals(change.after().received()))
                .toList(),
            (sql, change) -> PaymentRows.bindRevise(sql, change.after().received()));
    database
        .sql(PaymentRows.UPDATE)
        .batch(
            changes.payments().stream().filter(change -> change.before() != null).toList(),
            (sql, change) ->
                PaymentRows.bindPosition(
                    PaymentRows.bindId(sql, change.after().id()), change.after()));
  }

  private Sql transactions(String condition) {
    return database.sql(
        "SELECT * FROM payments JOIN transactions USING (txid) WHERE "
            + condition
            + " ORDER BY ordinal");
  }

  private static List<StoredTx> read(Sql transactions) {
    Map<Sha256Hash, StoredTx> records = new LinkedHashMap<>();
    transactions.each(row -> add(records, row));
    return List.copyOf(records.values());
  }

  /** Adds the row's payment to the record of its transaction. */
  private static void add(Map<Sha256Hash, StoredTx> records, ResultSet row) throws SQLException {
    Payment payment = PaymentRows.read(row);
    Sha256Hash txid = payment.id().txid();
    if (!records.containsKey(txid)) {
      records.put(
          txid, new StoredTx(txid, PaymentRows.unpack(row.getBytes("claims")), new ArrayList<>()));
    }
    requireNonNull(records.get(txid)).payments().add(payment);
  }
}
