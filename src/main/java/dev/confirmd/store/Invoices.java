package dev.confirmd.store;

import dev.confirmd.bitcoin.Script;
import dev.confirmd.descriptor.Address;
import dev.confirmd.descriptor.Doubt;
import dev.confirmd.invoice.Invoice;
import dev.confirmd.invoice.InvoiceArchive;
import dev.confirmd.invoice.InvoiceBalance;
import dev.confirmd.invoice.InvoiceRequest;
import dev.confirmd.invoice.InvoiceState;
import dev.confirmd.payment.InvoiceTerms;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The invoices. */
public final class Invoices implements InvoiceArchive {
  private final Database database;
  private final Payments payments;

  Invoices(Database database, Payments payments) {
    this.database = database;
    this.payments = payments;
  }

  @Override
  public Optional<InvoiceBalance> find(String id) {
    return database
        .find("SELECT * FROM invoices WHERE id = ?", Invoices::read, id)
        .map(this::balance);
  }

  @Override
  public Optional<Invoice> payableTo(Script script) {
    return database.find(
        "SELECT * FROM invoices WHERE script = ?", Invoices::read, script.toString());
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
    database.execute(
        "UPDATE invoices SET expires_at = expires_at - created_at + ?, created_at = ?, created_miners_time = ? WHERE created_at > ?",
        createdAt.toEpochMilli(),
        createdAt.toEpochMilli(),
        createdAt.toEpochMilli(),
        after.toEpochMilli());
  }

  /** Newest first, from just before the cursor. A null filter matches all. */
  public Page<InvoiceBalance> page(
      @Nullable InvoiceState state, @Nullable String watchId, long cursor, int limit) {
    PageQuery listing =
        new PageQuery("invoices")
            .where("state", state == null ? null : state.id())
            .where("watch_id", watchId);
    return listing.newestFirst(database, cursor, limit, Invoices::read).map(this::balance);
  }

  public void insert(Invoice invoice) {
    InvoiceRequest request = invoice.request();
    database.execute(
        """
        INSERT INTO invoices (ordinal, id, amount_sats, metadata, asked_address, asked_watch_id, asked_policy,
          address, script, watch_id, policy, created_at, created_miners_time, created_height, expires_at, confirm_within, state, late)
        VALUES ((SELECT COALESCE(MAX(ordinal), 0) + 1 FROM invoices), ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)
        """,
        request.id(),
        request.sats(),
        request.metadata(),
        request.address(),
        request.watchId(),
        request.policy(),
        invoice.address().text(),
        invoice.address().script().toString(),
        invoice.watchId(),
        invoice.policy(),
        invoice.createdAt().toEpochMilli(),
        invoice.created().minersTime().toEpochMilli(),
        invoice.created().height(),
        invoice.expiresAt().toEpochMilli(),
        request.confirmWithin() == null ? null : request.confirmWithin().toMillis(),
        invoice.state().id(),
        invoice.late());
  }

  void update(List<Invoice> invoices) {
    database.batch(
        "UPDATE invoices SET closed_at = ?, state = ?, late = ? WHERE id = ?",
        invoices,
        invoice ->
            Database.values(
                Database.millis(invoice.closedAt()),
                invoice.state().id(),
                invoice.late(),
                invoice.id()));
  }

  private InvoiceBalance balance(Invoice invoice) {
    Set<Doubt> doubts =
        database
            .find(
                "SELECT COALESCE(i.doubts, w.doubts, '') FROM invoices i LEFT JOIN watches w ON w.id = i.watch_id WHERE i.id = ?",
                row -> DoubtColumn.read(row.getString(1)),
                invoice.id())
            .orElseThrow();
    return new InvoiceBalance(invoice, payments.ofInvoice(invoice.id()), doubts);
  }

  private static Invoice read(ResultSet row) throws SQLException {
    Instant createdAt = Database.time(row, "created_at");
    InvoiceRequest request =
        new InvoiceRequest(
            row.getString("id"),
            row.getLong("amount_sats"),
            row.getString("asked_address"),
            row.getString("asked_watch_id"),
            Duration.between(createdAt, Database.time(row, "expires_at")),
            row.getObject("confirm_within") == null
                ? null
                : Duration.ofMillis(row.getLong("confirm_within")),
            row.getString("asked_policy"),
            row.getString("metadata"));
    return new Invoice(
        request,
        new Address(row.getString("address"), Script.fromHex(row.getString("script"))),
        row.getString("watch_id"),
        row.getString("policy"),
        new InvoiceTerms.Creation(
            createdAt, Database.time(row, "created_miners_time"), row.getInt("created_height")),
        Database.optionalTime(row, "closed_at"),
        InvoiceState.valueOf(row.getString("state").toUpperCase(Locale.ROOT)),
        row.getBoolean("late"));
  }
}
