package dev.confirmd.store;

import com.google.common.base.Splitter;
import dev.confirmd.ledger.invoice.Invoice;
import dev.confirmd.text.Secret;
import java.net.URI;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What is kept for shops' plugins: their webhooks, and their own facts about their invoices. */
public final class PluginRecords {
  private final Database database;

  PluginRecords(Database database) {
    this.database = database;
  }

  /** Those of every store. */
  public List<PluginHook> hooks() {
    return database.list(
        "SELECT * FROM plugin_hooks ORDER BY id",
        row ->
            new PluginHook(
                row.getString("id"),
                row.getString("store_id"),
                URI.create(row.getString("url")),
                new Secret(row.getString("secret")),
                row.getBoolean("enabled"),
                row.getBoolean("redelivers"),
                row.getString("events") == null
                    ? null
                    : Splitter.on(' ').omitEmptyStrings().splitToList(row.getString("events"))));
  }

  public List<PluginHook> hooksOf(String storeId) {
    return hooks().stream().filter(hook -> hook.storeId().equals(storeId)).toList();
  }

  public void put(PluginHook hook) {
    database.execute(
        """
        INSERT INTO plugin_hooks (id, store_id, url, secret, enabled, redelivers, events) VALUES (?, ?, ?, ?, ?, ?, ?)
        ON CONFLICT (id) DO UPDATE SET url = excluded.url, secret = excluded.secret, enabled = excluded.enabled,
          redelivers = excluded.redelivers, events = excluded.events
        """,
        hook.id(),
        hook.storeId(),
        hook.url().toString(),
        hook.secret().reveal(),
        hook.enabled(),
        hook.redelivers(),
        hook.events() == null ? null : String.join(" ", hook.events()));
  }

  /** Whatever waits for it is never sent. */
  public void delete(String hookId) {
    database.execute("DELETE FROM plugin_hooks WHERE id = ?", hookId);
    database.execute(
        "UPDATE deliveries SET state = 'superseded', next_attempt_at = NULL WHERE webhook_id = ? AND state = 'pending'",
        hookId);
  }

  /** Newest first, from just before the cursor. A null filter matches all. */
  public Page<Invoice> invoices(
      String storeId, @Nullable String orderId, @Nullable String search, long cursor, int limit) {
    return new PageQuery("invoices")
        .where("order_id", orderId)
        .where("store_id", storeId)
        .containing(Invoices.SEARCHED + " || ' ' || metadata", search)
        .newestFirst(database, cursor, limit, InvoiceRows::read);
  }

  public void setMetadata(String invoiceId, String metadata) {
    database.execute(
        "UPDATE invoices SET metadata = ?, order_id = ? WHERE id = ?",
        metadata,
        InvoiceRows.orderIdIn(metadata),
        invoiceId);
  }

  /** Whatever its plugin has yet to hear of it is never sent. */
  public void cancel(String invoiceId, String line) {
    database.execute("UPDATE invoices SET cancellation = 'asked' WHERE id = ?", invoiceId);
    for (String state : List.of("'pending'", "'failed'")) {
      database.execute(
          "UPDATE deliveries SET state = 'superseded', next_attempt_at = NULL WHERE state = "
              + state
              + " AND webhook_id IN (SELECT id FROM plugin_hooks) AND subject = ?",
          line);
    }
  }

  /**
   * Counts a request that tells a plugin that the invoice is paid, or with -1 takes back one that
   * failed.
   */
  public void addRelease(String invoiceId, int count) {
    database.execute(
        "UPDATE invoices SET releases = releases + ? WHERE id = ? AND state = 'paid' AND releases + ? >= 0",
        count,
        invoiceId,
        count);
  }

  public boolean isReleased(String invoiceId) {
    return database.number("SELECT COUNT(*) FROM invoices WHERE id = ? AND releases > 0", invoiceId)
        > 0;
  }
}
