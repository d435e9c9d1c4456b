package dev.confirmd.store;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Maps;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.ledger.invoice.Invoice;
import dev.confirmd.ledger.payment.Payment;
import dev.confirmd.ledger.payment.PaymentArchive;
import dev.confirmd.ledger.payment.PaymentChanges;
import dev.confirmd.ledger.payment.PaymentState;
import dev.confirmd.ledger.payment.ReceivedOutput;
import dev.confirmd.ledger.payment.StoredTx;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.bitcoinj.base.Sha256Hash;
import org.jspecify.annotations.Nullable;

/** The payments, and the transactions that they are in. */
public final class Payments implements PaymentArchive {
  /** What a listed payment must match. Null matches all. */
  public record Filter(
      @Nullable String txid,
      @Nullable String watchId,
      @Nullable String invoiceId,
      @Nullable String address,
      @Nullable PaymentState state) {
    public static final Filter ALL = new Filter(null, null, null, null, null);
  }

  /** The payments that are seen or confirming. */
  public record Pending(long count, long sats) {}

  private final Database database;

  Payments(Database database) {
    this.database = database;
  }

  @Override
  public List<StoredTx> inFlight() {
    return transactions(
        "txid IN (SELECT txid FROM payments WHERE state IN ('seen', 'confirming', 'safe'))");
  }

  @Override
  public List<Sha256Hash> inFlightFromOlderFormats() {
    return database.list(
        "SELECT DISTINCT txid FROM payments WHERE state IN ('seen', 'confirming', 'safe') AND ordinal <= (SELECT own_unmarked_through FROM daemon_state)",
        row -> Sha256Hash.wrap(row.getString(1)));
  }

  @Override
  public List<Payment> firstAt(String address, int limit) {
    return database.list(
        "SELECT * FROM payments WHERE address = ? ORDER BY ordinal LIMIT ?",
        PaymentRows::read,
        address,
        limit);
  }

  @Override
  public int countUnmined(String address, int limit) {
    return countAt(address, "state IN ('seen', 'replaced', 'double_spent', 'dropped')", limit);
  }

  @Override
  public int countMinedDust(String address, int limit) {
    return countAt(
        address,
        "amount_sats < " + ReceivedOutput.DUST_SATS + " AND state IN ('confirming', 'safe')",
        limit);
  }

  /**
   * The condition must be that of a partial index, or every payment to the address would be read.
   */
  private int countAt(String address, String condition, int limit) {
    return (int)
        database.number(
            "SELECT COUNT(*) FROM (SELECT 1 FROM payments WHERE address = ? AND "
                + condition
                + " LIMIT ?) AS found",
            address,
            limit);
  }

  @Override
  public List<Outpoint> inputsOf(Sha256Hash txid) {
    Map<Outpoint, Sha256Hash> claims =
        database
            .find(
                "SELECT claims FROM transactions WHERE txid = ?",
                row -> PaymentRows.unpack(row.getBytes(1)),
                txid.toString())
            .orElseThrow();
    return List.copyOf(Maps.filterValues(claims, txid::equals).keySet());
  }

  @Override
  public Set<Sha256Hash> lost() {
    return Set.copyOf(
        database.list(
            "SELECT DISTINCT txid FROM payments WHERE state IN ('replaced', 'double_spent', 'dropped')",
            row -> Sha256Hash.wrap(row.getString(1))));
  }

  @Override
  public List<StoredTx> minedAbove(int height) {
    return transactions("txid IN (SELECT txid FROM payments WHERE block_height > ?)", height);
  }

  @Override
  public Optional<StoredTx> find(Sha256Hash txid) {
    return transactions("txid = ?", txid.toString()).stream().findFirst();
  }

  @Override
  public Optional<Payment> find(Outpoint id) {
    return database.find(
        "SELECT * FROM payments WHERE txid = ? AND vout = ?",
        PaymentRows::read,
        id.txidText(),
        id.vout());
  }

  /** Newest first, from just before the cursor. */
  public Page<Payment> page(Filter filter, long cursor, int limit) {
    PaymentState state = filter.state();
    // Nearly every payment is final, and few are in any other state.
    return new PageQuery("payments")
        .where("txid", filter.txid())
        .where("invoice_id", filter.invoiceId())
        .where("state", state == null || state == PaymentState.FINAL ? null : state.id())
        .where("address", filter.address())
        .where("watch_id", filter.watchId())
        .where("state", state == PaymentState.FINAL ? state.id() : null)
        .newestFirst(database, cursor, limit, PaymentRows::read);
  }

  /** Those that are not yet safe, then those that are, each newest first. Change is left out. */
  public List<Payment> inFlight(int limit) {
    return database.list(
        """
        SELECT * FROM (
          SELECT * FROM (SELECT * FROM payments WHERE state = 'seen' AND NOT is_change ORDER BY ordinal DESC LIMIT ?) AS seen UNION ALL
          SELECT * FROM (SELECT * FROM payments WHERE state = 'confirming' AND NOT is_change ORDER BY ordinal DESC LIMIT ?) AS confirming UNION ALL
          SELECT * FROM (SELECT * FROM payments WHERE state = 'safe' AND NOT is_change ORDER BY ordinal DESC LIMIT ?) AS safe
        ) AS live ORDER BY state = 'safe', ordinal DESC LIMIT ?
        """,
        PaymentRows::read,
        Collections.nCopies(4, limit).toArray());
  }

  public Pending pending() {
    // Summed as a float, since a peer can invent unconfirmed amounts that would overflow.
    return database
        .find(
            "SELECT COUNT(*), SUM(CAST(amount_sats AS DOUBLE PRECISION)) FROM payments WHERE state IN ('seen', 'confirming') AND NOT is_change",
            row -> new Pending(row.getLong(1), (long) row.getDouble(2)))
        .orElseThrow();
  }

  /** The number of the newest. They are numbered from 1, in the order of first sight. */
  public long lastNumber() {
    return database.number("SELECT COALESCE(MAX(ordinal), 0) FROM payments");
  }

  /** Those with these numbers, both included. */
  public List<Payment> numbered(long first, long last) {
    return database.list(
        "SELECT * FROM payments WHERE ordinal BETWEEN ? AND ? ORDER BY ordinal",
        PaymentRows::read,
        first,
        last);
  }

  /** Visits all of an invoice's payments, oldest first. */
  void forEachOfInvoice(String invoiceId, Consumer<Payment> action) {
    database.each(
        "SELECT * FROM payments WHERE invoice_id = ? ORDER BY ordinal",
        row -> action.accept(PaymentRows.read(row)),
        invoiceId);
  }

  /** The payments that an invoice lists, in the order that {@link InvoiceBalance} describes. */
  List<Payment> listedBy(Invoice invoice, int limit) {
    List<Payment> listed = new ArrayList<>();
    if (invoice.tally().payments() <= limit) {
      forEachOfInvoice(invoice.id(), listed::add);
      return listed;
    }
    listed.addAll(
        database.list(
            """
      SELECT * FROM payments
      WHERE invoice_id = ? AND state IN ('seen', 'confirming', 'safe', 'final')
      ORDER BY amount_sats DESC, ordinal LIMIT ?
      """,
            PaymentRows::read,
            invoice.id(),
            limit));
    if (listed.size() < limit) {
      listed.addAll(
          database.list(
              "SELECT * FROM payments WHERE invoice_id = ? AND state || '' IN ('replaced', 'double_spent', 'dropped') ORDER BY ordinal LIMIT ?",
              PaymentRows::read,
              invoice.id(),
              limit - listed.size()));
    }
    return listed;
  }

  /** How many payments are in each state that has any. */
  public Map<PaymentState, Long> countByState() {
    return database.map(
        "SELECT state, COUNT(*) FROM payments GROUP BY state",
        row -> PaymentState.of(row.getString(1)),
        row -> row.getLong(2));
  }

  void save(PaymentChanges changes) {
    database.batch(
        "INSERT INTO transactions (txid, claims) VALUES (?, ?) ON CONFLICT (txid) DO UPDATE SET claims = excluded.claims",
        changes.claims().entrySet(),
        claims -> Database.values(claims.getKey().toString(), PaymentRows.pack(claims.getValue())));
    database.batch(
        PaymentRows.INSERT,
        changes.payments().stream().filter(change -> change.before() == null).toList(),
        change -> PaymentRows.toInsert(change.after()));
    database.batch(
        PaymentRows.REVISE,
        changes.payments().stream()
            .filter(
                change ->
                    change.before() != null
                        && !change.before().received().equals(change.after().received()))
            .toList(),
        change -> PaymentRows.toRevise(change.after().received()));
    database.batch(
        PaymentRows.UPDATE, changes.payments(), change -> PaymentRows.toUpdate(change.after()));
  }

  private List<StoredTx> transactions(String condition, Object... values) {
    Map<Sha256Hash, StoredTx> records = new LinkedHashMap<>();
    database.each(
        "SELECT * FROM payments JOIN transactions USING (txid) WHERE "
            + condition
            + " ORDER BY ordinal",
        row -> {
          Payment payment = PaymentRows.read(row);
          Sha256Hash txid = payment.id().txid();
          if (!records.containsKey(txid)) {
            records.put(
                txid,
                new StoredTx(txid, PaymentRows.unpack(row.getBytes("claims")), new ArrayList<>()));
          }
          requireNonNull(records.get(txid)).payments().add(payment);
        },
        values);
    return List.copyOf(records.values());
  }
}
