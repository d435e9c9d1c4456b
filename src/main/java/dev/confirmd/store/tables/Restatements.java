package dev.confirmd.store.tables;

import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.ledger.event.Topic;
import dev.confirmd.ledger.invoice.Invoice;
import dev.confirmd.ledger.payment.Payment;
import dev.confirmd.store.db.Database;
import dev.confirmd.store.db.Page;
import java.util.List;
import java.util.Map;

/**
 * Marks the payments and invoices about which the shop may believe something untrue, because it was
 * sent events that a restore has lost.
 */
public final class Restatements {
  /**
   * What one step does to the marks.
   *
   * @param endsReplay whether the replay of the chain after a restore has ended, which sets the
   *     marks
   * @param payments the payments that the step has restated
   * @param invoiceIds the invoices that the step has restated
   */
  public record Changes(boolean endsReplay, List<Outpoint> payments, List<String> invoiceIds) {
    public static final Changes NONE = new Changes(false, List.of(), List.of());
    public static final Changes END_OF_REPLAY = new Changes(true, List.of(), List.of());
  }

  private final Database database;

  public Restatements(Database database) {
    this.database = database;
  }

  /** Whether the data was restored, and the replay of the chain since the backup has not ended. */
  public boolean isReplaying() {
    return database.number("SELECT COUNT(replay_after) FROM daemon_state") > 0;
  }

  /** Whether nothing is marked. */
  public boolean isEmpty() {
    return database
        .sql(
            "SELECT 1 FROM payments WHERE restate UNION ALL SELECT 1 FROM invoices WHERE restate LIMIT 1")
        .find(row -> true)
        .isEmpty();
  }

  /** The marked payments, oldest first, from just after the cursor. */
  public Page<Payment> payments(long cursor, int limit) {
    return Page.of(
        database
            .sql(
                "SELECT * FROM payments WHERE restate AND ordinal > :cursor ORDER BY ordinal LIMIT :limit")
            .bind("cursor", cursor)
            .bind("limit", limit + 1)
            .list(row -> Map.entry(row.getLong("ordinal"), PaymentRows.read(row))),
        limit);
  }

  /**
   * The marked invoices, oldest first. A paid one is left out until its payments have been
   * restated.
   */
  public List<Invoice> invoices(int limit) {
    return database
        .sql(
            """
            SELECT * FROM invoices WHERE restate AND (state <> 'paid' OR id NOT IN (
              SELECT COALESCE(invoice_id, '') FROM payments WHERE restate))
            ORDER BY ordinal LIMIT :limit
            """)
        .bind("limit", limit)
        .list(InvoiceRows::read);
  }

  /** Call this after the step's events have been appended, since they may need marks too. */
  public void save(Changes changes) {
    if (changes.endsReplay()) {
      endReplay(database.number("SELECT replay_after FROM daemon_state"));
    }
    database
        .sql("UPDATE payments SET restate = FALSE WHERE txid = :txid AND vout = :vout")
        .batch(changes.payments(), PaymentRows::bindId);
    database
        .sql("UPDATE invoices SET restate = FALSE WHERE id = :id")
        .batch(changes.invoiceIds(), (sql, id) -> sql.bind("id", id));
  }

  /**
   * Marks the payments and invoices that have changed since the backup, or can still change. It
   * also changes the id salt, so that new events cannot get the id of an event that the restore
   * lost.
   */
  private void endReplay(long replayAfter) {
    String payments = "UPDATE payments SET restate = TRUE WHERE origin <> 'historical' AND ";
    database.execute(payments + "state IN ('seen', 'confirming', 'safe') AND NOT is_change");
    database
        .sql(
            payments
                + "ordinal IN (SELECT CAST(substr(subject, 2) AS BIGINT) FROM events WHERE sequence > :after AND substr(subject, 1, 1) = '#')")
        .bind("after", replayAfter)
        .run();
    String invoices = "UPDATE invoices SET restate = TRUE WHERE ";
    database.execute(invoices + "state IN ('open', 'processing')");
    database.execute(invoices + "id IN (SELECT invoice_id FROM payments WHERE restate)");
    database
        .sql(
            invoices
                + "id IN (SELECT substr(subject, CAST(:id_start AS INTEGER)) FROM events WHERE sequence > :after AND type LIKE 'invoice.%')")
        .bind("id_start", Topic.aboutInvoice("").length() + 1)
        .bind("after", replayAfter)
        .run();
    // A restore moves the sequence to the time in microseconds, so no two restores get the same
    // salt.
    database.execute("UPDATE daemon_state SET replay_after = NULL, id_salt = last_sequence");
  }
}
