package dev.confirmd.store.tables;

import com.google.common.base.Splitter;
import com.google.common.collect.Lists;
import dev.confirmd.ledger.invoice.Invoice;
import dev.confirmd.store.db.Database;
import dev.confirmd.store.db.Page;
import dev.confirmd.store.db.PageQuery;
import dev.confirmd.store.db.Sql;
import dev.confirmd.text.Secret;
import java.net.URI;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** What is kept for shops' plugins: their webhooks, and their own facts about their invoices. */
public final class PluginRecords {
  /**
   * Whether a plugin has archived an invoice, and whether one has been told that the invoice is
   * paid.
   */
  public record Marks(boolean archived, boolean released) {}

  private final Database database;

  public PluginRecords(Database database) {
    this.database = database;
  }

  /** The webhooks of every store. */
  public List<PluginHook> hooks() {
    return database
        .sql("SELECT * FROM plugin_hooks ORDER BY id")
        .list(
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
                        : Splitter.on(' ')
                            .omitEmptyStrings()
                            .splitToList(row.getString("events"))));
  }

  public List<PluginHook> hooksOf(String storeId) {
    return hooks().stream().filter(hook -> hook.storeId().equals(storeId)).toList();
  }

  public void put(PluginHook hook) {
    String changeable = "url, secret, enabled, redelivers, events";
    database
        .sql(
            Sql.insert("plugin_hooks", "id, store_id, " + changeable)
                + " ON CONFLICT (id) DO UPDATE SET "
                + Sql.replacing(changeable))
        .bind("id", hook.id())
        .bind("store_id", hook.storeId())
        .bind("url", hook.url().toString())
        .bind("secret", hook.secret().reveal())
        .bind("enabled", hook.enabled())
        .bind("redelivers", hook.redelivers())
        .bind("events", hook.events() == null ? null : String.join(" ", hook.events()))
        .run();
  }

  public void delete(String hookId) {
    database.sql("DELETE FROM plugin_hooks WHERE id = :id").bind("id", hookId).run();
  }

  /** Newest first, from just before the cursor. A null filter matches all. */
  public Page<Invoice> invoices(
      String storeId,
      @Nullable String orderId,
      @Nullable String search,
      boolean withArchived,
      long cursor,
      int limit) {
    return new PageQuery("invoices")
        .where("order_id", orderId)
        .where("store_id", storeId)
        .unless(withArchived ? null : "archived")
        .containing(Invoices.SEARCHED + " || ' ' || metadata", search)
        .newestFirst(database, cursor, limit, InvoiceRows::read);
  }

  /**
   * Counts releases, by the id of the invoice. A release is a request that tells a plugin that the
   * invoice is paid. A negative count takes back those that failed.
   */
  public void addReleases(Map<String, Integer> counts) {
    if (!counts.isEmpty()) {
      database.run(
          () ->
              database
                  .sql(
                      "UPDATE invoices SET releases = CASE WHEN releases + :count > 0 THEN releases + :count ELSE 0 END WHERE id = :id AND state || '' = 'paid'")
                  .batch(
                      counts.entrySet(),
                      (sql, count) ->
                          sql.bind("id", count.getKey()).bind("count", count.getValue())));
    }
  }

  public void setArchived(String invoiceId, boolean archived) {
    database
        .sql("UPDATE invoices SET archived = :archived WHERE id = :id")
        .bind("archived", archived)
        .bind("id", invoiceId)
        .run();
  }

  /** The marks of these invoices, by their ids. */
  public Map<String, Marks> marksOf(List<Invoice> invoices) {
    return database
        .sql("SELECT archived, releases > 0 FROM invoices WHERE id = :id")
        .findEach(
            "id",
            Lists.transform(invoices, Invoice::id),
            row -> new Marks(row.getBoolean(1), row.getBoolean(2)));
  }
}
