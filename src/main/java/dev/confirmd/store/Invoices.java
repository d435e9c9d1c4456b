package dev.confirmd.store;

import static java.util.Objects.requireNonNull;

import dev.confirmd.bitcoin.Script;
import dev.confirmd.ledger.invoice.Invoice;
import dev.confirmd.ledger.invoice.InvoiceArchive;
import dev.confirmd.ledger.invoice.InvoiceBalance;
import dev.confirmd.ledger.invoice.InvoiceState;
import dev.confirmd.ledger.invoice.Tally;
import dev.confirmd.wallet.descriptor.Doubt;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The invoices. */
public final class Invoices implements InvoiceArchive {
  static final String SEARCHED =
      "id || ' ' || address || ' ' || COALESCE(description, '') || ' ' || COALESCE(checkout_token, '')";

  private final Database database;
  private final Payments payments;

  Invoices(Database database, Payments payments) {
    this.database = database;
    this.payments = payments;
  }

  public Optional<InvoiceBalance> find(String id) {
    return withoutPayments(id).map(this::balance);
  }

  @Override
  public Optional<Invoice> withoutPayments(String id) {
    return database.find("SELECT * FROM invoices WHERE id = ?", InvoiceRows::read, id);
  }

  public Optional<InvoiceBalance> withCheckoutToken(String token) {
    return database
        .find("SELECT * FROM invoices WHERE checkout_token = ?", InvoiceRows::read, token)
        .map(this::balance);
  }

  @Override
  public Optional<Invoice> payableTo(Script script) {
    return database.find(
        "SELECT * FROM invoices WHERE script = ?", InvoiceRows::read, script.toString());
  }

  @Override
  public void forEachScript(Consumer<Script> action) {
    database.each(
        "SELECT script FROM invoices", row -> action.accept(Script.fromHex(row.getString(1))));
  }

  @Override
  public Map<String, Instant> deadlines() {
    return database.map(
        "SELECT id, expires_at FROM invoices WHERE closed_at IS NULL OR state = 'open'",
        row -> row.getString("id"),
        row -> Database.time(row, "expires_at"));
  }

  @Override
  public List<String> cancelling() {
    return database.list(
        "SELECT id FROM invoices WHERE cancellation = 'asked' ORDER BY ordinal",
        row -> row.getString(1));
  }

  /** Gives each one's script, and whether it is paid, oldest first. */
  public void forEachInOrder(BiConsumer<Script, Boolean> action) {
    database.each(
        "SELECT script, state FROM invoices ORDER BY ordinal",
        row ->
            action.accept(
                Script.fromHex(row.getString(1)), row.getString(2).equals(InvoiceState.PAID.id())));
  }

  long count() {
    return database.number("SELECT COALESCE(MAX(ordinal), 0) FROM invoices");
  }

  public Instant latestCreatedAt() {
    return Instant.ofEpochMilli(
        database.number("SELECT COALESCE(MAX(created_at), 0) FROM invoices"));
  }

  /** Dates anew those that were made after a time. Each keeps its length. */
  public void redate(Instant after, Instant createdAt) {
    database.run(
        () ->
            update(
                database
                    .list(
                        "UPDATE invoices SET expires_at = expires_at - created_at + ?, created_at = ?, created_miners_time = ? WHERE created_at > ? RETURNING *",
                        InvoiceRows::read,
                        createdAt.toEpochMilli(),
                        createdAt.toEpochMilli(),
                        createdAt.toEpochMilli(),
                        after.toEpochMilli())
                    .stream()
                    .map(this::recounted)
                    .toList()));
  }

  /** With sums that are worked out afresh, since what was mined in time depends on the expiry. */
  private Invoice recounted(Invoice invoice) {
    AtomicReference<Tally> tally = new AtomicReference<>(Tally.NONE);
    payments.forEachOfInvoice(
        invoice.id(), payment -> tally.accumulateAndGet(Tally.of(payment, invoice), Tally::plus));
    if (invoice.tally().deferredSats() > 0) {
      new Dust(database)
          .forEachOfInvoice(
              invoice.id(), dust -> tally.accumulateAndGet(Tally.of(dust, invoice), Tally::plus));
    }
    return invoice.counted(requireNonNull(tally.get()));
  }

  /**
   * Newest first, from just before the cursor. A null filter matches all.
   *
   * @param search part of its id, description, address or checkout token
   */
  public Page<InvoiceBalance> page(
      @Nullable InvoiceState state,
      @Nullable String watchId,
      @Nullable String search,
      long cursor,
      int limit) {
    PageQuery listing =
        new PageQuery("invoices")
            .where("state", state == null ? null : state.id())
            .where("watch_id", watchId)
            .containing(SEARCHED, search);
    return listing.newestFirst(database, cursor, limit, InvoiceRows::read).map(this::balance);
  }

  public void insert(Invoice invoice) {
    database.execute(InvoiceRows.INSERT, InvoiceRows.toInsert(invoice));
  }

  /** Gives a token to some of those that have none. Returns whether there were any. */
  public boolean fillInCheckoutTokens(Supplier<String> tokens) {
    List<Long> some =
        database.list(
            "SELECT ordinal FROM invoices WHERE checkout_token IS NULL LIMIT 10000",
            row -> row.getLong(1));
    database.run(
        () ->
            database.batch(
                "UPDATE invoices SET checkout_token = ? WHERE ordinal = ?",
                some,
                ordinal -> Database.values(tokens.get(), ordinal)));
    return !some.isEmpty();
  }

  void update(List<Invoice> invoices) {
    database.batch(
        """
 UPDATE invoices SET closed_at = ?, state = ?, late = ?, was_paid = ?, cancellation = ?,
   payment_count = ?, seen_sats = ?, timely_seen_sats = ?, safe_sats = ?, timely_safe_sats = ?, deferred_sats = ?,
   releases = CASE WHEN ? THEN releases ELSE 0 END
 WHERE id = ?
 """,
        invoices,
        invoice ->
            Database.values(
                Database.millis(invoice.closedAt()),
                invoice.state().id(),
                invoice.late(),
                invoice.wasPaid(),
                invoice.cancellation().name().toLowerCase(Locale.ROOT),
                invoice.tally().payments(),
                invoice.tally().seen().sats(),
                invoice.tally().seen().timelySats(),
                invoice.tally().safe().sats(),
                invoice.tally().safe().timelySats(),
                invoice.tally().deferredSats(),
                invoice.state() == InvoiceState.PAID,
                invoice.id()));
  }

  public InvoiceBalance balance(Invoice invoice) {
    return balance(invoice, 0);
  }

  @Override
  public InvoiceBalance balance(Invoice invoice, int spare) {
    Set<Doubt> doubts =
        database
            .find(
                "SELECT COALESCE(i.doubts, w.doubts, '') FROM invoices i LEFT JOIN watches w ON w.id = i.watch_id WHERE i.id = ?",
                row -> DoubtColumn.read(row.getString(1)),
                invoice.id())
            .orElseThrow();
    return new InvoiceBalance(
        invoice, payments.listedBy(invoice, InvoiceBalance.MAX_LISTED + spare), doubts);
  }
}
