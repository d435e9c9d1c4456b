package dev.confirmd.store.tables;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.ListMultimap;
import com.google.common.collect.Lists;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.ledger.invoice.Attention;
import dev.confirmd.ledger.invoice.Invoice;
import dev.confirmd.ledger.invoice.InvoiceArchive;
import dev.confirmd.ledger.invoice.InvoiceBalance;
import dev.confirmd.ledger.invoice.InvoiceState;
import dev.confirmd.ledger.invoice.Tally;
import dev.confirmd.ledger.payment.Payment;
import dev.confirmd.store.db.Database;
import dev.confirmd.store.db.Page;
import dev.confirmd.store.db.PageQuery;
import dev.confirmd.wallet.descriptor.Doubt;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/** The invoices. */
public final class Invoices implements InvoiceArchive {
  static final String SEARCHED =
      "id || ' ' || address || ' ' || COALESCE(description, '') || ' ' || COALESCE(order_id, '') || ' ' || COALESCE(checkout_token, '')";

  private final Database database;
  private final Payments payments;

  public Invoices(Database database, Payments payments) {
    this.database = database;
    this.payments = payments;
  }

  public Optional<InvoiceBalance> find(String id) {
    return withoutPayments(id).map(this::balance);
  }

  public Optional<Invoice> withoutPayments(String id) {
    return Optional.ofNullable(withoutPayments(Set.of(id)).get(id));
  }

  @Override
  public Map<String, Invoice> withoutPayments(Set<String> ids) {
    return findBy("id", ids);
  }

  public Optional<InvoiceBalance> withCheckoutToken(String token) {
    return Optional.ofNullable(findBy("checkout_token", Set.of(token)).get(token))
        .map(this::balance);
  }

  @Override
  public Map<Script, Invoice> payableTo(Set<Script> scripts) {
    return findBy("script", scripts);
  }

  private <K> Map<K, Invoice> findBy(String column, Set<K> values) {
    return database
        .sql("SELECT * FROM invoices WHERE " + column + " = :value")
        .findEach("value", values, InvoiceRows::read);
  }

  @Override
  public void forEachScript(Consumer<Script> action) {
    database
        .sql("SELECT script FROM invoices")
        .each(row -> action.accept(Script.fromHex(row.getString(1))));
  }

  @Override
  public Map<String, Instant> deadlines() {
    Map<String, Instant> deadlines = new HashMap<>();
    database
        .sql("SELECT * FROM invoices WHERE closed_at IS NULL OR state IN ('open', 'processing')")
        .each(
            row -> {
              Invoice invoice = InvoiceRows.read(row);
              invoice.deadline().ifPresent(at -> deadlines.put(invoice.id(), at));
            });
    return deadlines;
  }

  @Override
  public List<String> cancelling() {
    return database
        .sql("SELECT id FROM invoices WHERE cancellation = 'asked' ORDER BY ordinal")
        .list(row -> row.getString(1));
  }

  /** Gives each invoice's script, and whether the invoice is paid, oldest first. */
  public void forEachInOrder(BiConsumer<Script, Boolean> action) {
    database
        .sql("SELECT script, state FROM invoices ORDER BY ordinal")
        .each(
            row ->
                action.accept(
                    Script.fromHex(row.getString(1)),
                    row.getString(2).equals(InvoiceState.PAID.id())));
  }

  public long count() {
    return database.number("SELECT COALESCE(MAX(ordinal), 0) FROM invoices");
  }

  public Instant latestCreatedAt() {
    return Instant.ofEpochMilli(
        database.number("SELECT COALESCE(MAX(created_at), 0) FROM invoices"));
  }

  /**
   * Gives a new creation time to the invoices that were made after a time. Each expiry moves by the
   * same amount.
   */
  public void redate(Instant after, Instant createdAt) {
    database.run(
        () ->
            update(
                database
                    .sql(
                        """
                        UPDATE invoices SET expires_at = expires_at - created_at + :created_at, created_at = :created_at, created_miners_time = :created_at
                        WHERE created_at > :after RETURNING *
                        """)
                    .bind("created_at", createdAt)
                    .bind("after", after)
                    .list(InvoiceRows::read)
                    .stream()
                    .map(this::recounted)
                    .toList()));
  }

  /** Works out the invoice's sums afresh, since what was mined in time depends on the expiry. */
  private Invoice recounted(Invoice invoice) {
    AtomicReference<Tally> tally = new AtomicReference<>(Tally.ofOwn(invoice.tally().ownSats()));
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
   * Which invoices to list. A null matches all.
   *
   * @param needsAttention whether an invoice must, or must not, wait for a person
   * @param search part of an invoice's id, order id, description, address or checkout token
   */
  public record Filter(
      @Nullable String orderId,
      @Nullable Attention attention,
      @Nullable Boolean needsAttention,
      @Nullable InvoiceState state,
      @Nullable String watchId,
      @Nullable String search) {}

  /** Newest first, from just before the cursor. */
  public Page<InvoiceBalance> page(Filter filter, long cursor, int limit) {
    return new PageQuery("invoices")
        .where("order_id", filter.orderId())
        .where("attention", filter.attention())
        .present("attention", filter.needsAttention())
        .where("state", filter.state())
        .where("watch_id", filter.watchId())
        .containing(SEARCHED, filter.search())
        .newestFirst(database, cursor, limit, InvoiceRows::read)
        .mapAll(this::balances);
  }

  public void insert(List<Invoice> invoices) {
    database.sql(InvoiceRows.INSERT).batch(invoices, InvoiceRows::bindInsert);
  }

  public void update(List<Invoice> invoices) {
    database.sql(InvoiceRows.UPDATE).batch(invoices, InvoiceRows::bindUpdate);
  }

  public void setMetadata(String id, String metadata, @Nullable String orderId) {
    database
        .sql("UPDATE invoices SET metadata = :metadata, order_id = :order_id WHERE id = :id")
        .bind("metadata", metadata)
        .bind("order_id", orderId)
        .bind("id", id)
        .run();
  }

  /**
   * Changes nothing unless the invoice needs attention, so that a repeated request keeps the first
   * one's note.
   */
  public void resolve(String id, @Nullable String note, Instant at) {
    database
        .sql(
            "UPDATE invoices SET attention = NULL, resolution_note = :note, resolved_at = :at, resolved_sats = safe_sats WHERE id = :id AND attention IS NOT NULL")
        .bind("note", note)
        .bind("at", at)
        .bind("id", id)
        .run();
  }

  public long countNeedingAttention() {
    return database.number("SELECT COUNT(*) FROM invoices WHERE attention IS NOT NULL");
  }

  /** The currency of the newest of the last hundred invoices that needed a price. */
  public Optional<String> lastPricedCurrency() {
    return database
        .sql(
            "SELECT currency FROM (SELECT * FROM invoices ORDER BY ordinal DESC LIMIT 100) AS recent WHERE rate IS NOT NULL ORDER BY ordinal DESC LIMIT 1")
        .find(row -> row.getString(1));
  }

  /** Records that the shop has withdrawn the invoice. The next step raises the event. */
  public void cancel(String id) {
    database.sql("UPDATE invoices SET cancellation = 'asked' WHERE id = :id").bind("id", id).run();
  }

  /**
   * Gives a token to some of the invoices from before data format 6. Returns whether any lacked
   * one.
   */
  public boolean fillInCheckoutTokens(Supplier<String> tokens) {
    List<Long> some =
        database
            .sql("SELECT ordinal FROM invoices WHERE checkout_token IS NULL LIMIT 10000")
            .list(row -> row.getLong(1));
    database.run(
        () ->
            database
                .sql("UPDATE invoices SET checkout_token = :token WHERE ordinal = :ordinal")
                .batch(
                    some,
                    (sql, ordinal) -> sql.bind("token", tokens.get()).bind("ordinal", ordinal)));
    return !some.isEmpty();
  }

  private InvoiceBalance balance(Invoice invoice) {
    return balances(List.of(invoice)).get(0);
  }

  /** Lists the payments of these distinct invoices. The result is in the same order. */
  public List<InvoiceBalance> balances(List<Invoice> invoices) {
    return balances(invoices, invoice -> 0);
  }

  @Override
  public List<InvoiceBalance> balances(List<Invoice> invoices, ToIntFunction<Invoice> spare) {
    Map<String, Set<Doubt>> doubts =
        database
            .sql(
                "SELECT COALESCE(doubts, (SELECT w.doubts FROM watches w WHERE w.id = i.watch_id), '') FROM invoices i WHERE id = :id")
            .findEach(
                "id",
                Lists.transform(invoices, Invoice::id),
                row -> DoubtColumn.read(row.getString(1)));
    ListMultimap<String, Payment> listed =
        payments.listedBy(
            invoices, invoice -> InvoiceBalance.MAX_LISTED + spare.applyAsInt(invoice));
    return invoices.stream()
        .map(
            invoice ->
                new InvoiceBalance(
                    invoice,
                    List.copyOf(listed.get(invoice.id())),
                    requireNonNull(doubts.get(invoice.id()))))
        .toList();
  }

  /** It reads an index entry for every invoice. */
  public Map<InvoiceState, Long> countByState() {
    return database
        .sql("SELECT state, COUNT(*) FROM invoices GROUP BY state")
        .map(
            row -> InvoiceState.valueOf(row.getString(1).toUpperCase(Locale.ROOT)),
            row -> row.getLong(2));
  }
}
