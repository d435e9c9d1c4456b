package dev.confirmd.store.tables;

import com.google.common.base.Splitter;
import dev.confirmd.ledger.invoice.Invoice;
import dev.confirmd.store.db.Database;
import dev.confirmd.store.db.Page;
import dev.confirmd.store.db.PageQuery;
import dev.confirmd.store.db.Sql;
import dev.confirmd.text.Secret;
import java.net.URI;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** What is kept for shops' plugins: their webhooks, and their own facts about their invoices. */
public final class PluginRecords {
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
   * Counts a release, which is a request that tells a plugin that the invoice is paid. A count of
   * -1 takes back one that failed.
   */
  public void addRelease(String invoiceId, int count) {
    database
        .sql(
            "UPDATE invoices SET releases = releases + :count WHERE id = :id AND state = 'paid' AND releases + :count >= 0")
        .bind("count", count)
        .bind("id", invoiceId)
        .run();
  }

  public void setArchived(String invoiceId, boolean archived) {
    database
        .sql("UPDATE invoices SET archived = :archived WHERE id = :id")
        .bind("archived", archived)
        .bind("id", invoiceId)
        .run();
  }

  public boolean isArchived(String invoiceId) {
    return database
            .sql("SELECT COUNT(*) FROM invoices WHERE id = :id AND archived")
            .bind("id", invoiceId)
            .number()
        > 0;
  }

  public boolean isReleased(String invoiceId) {
    return database
            .sql("SELECT COUNT(*) FROM invoices WHERE id = :id AND releases > 0")
            .bind("id", invoiceId)
            .number()
        > 0;
  }
}
