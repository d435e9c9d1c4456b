package dev.confirmd.store;

import dev.confirmd.ledger.event.NewEvent;
import dev.confirmd.ledger.invoice.Invoice;
import dev.confirmd.ledger.payment.Payment;
import java.util.List;
import java.util.Map;

/**
 * The payments and invoices about which the shop may believe something untrue, because it was sent
 * events that a restore has lost.
 */
public final class Restatements {
  private final Database database;

  Restatements(Database database) {
    this.database = database;
  }

  /**
   * Ends the catch-up after a restore, if one is under way. It marks all that has changed since the
   * backup, or still can. From here on, events get ids that no lost event can have had.
   */
  public void endReplay() {
    database
        .find(
            "SELECT replay_after FROM daemon_state WHERE replay_after IS NOT NULL",
            row -> row.getLong(1))
        .ifPresent(this::mark);
  }

  private void mark(long replayAfter) {
    String payments = "UPDATE payments SET restate = TRUE WHERE origin <> 'historical' AND ";
    database.execute(payments + "state IN ('seen', 'confirming', 'safe') AND NOT is_change");
    database.execute(
        payments
            + "ordinal IN (SELECT CAST(substr(subject, 2) AS BIGINT) FROM events WHERE sequence > ? AND substr(subject, 1, 1) = '#')",
        replayAfter);
    String invoices = "UPDATE invoices SET restate = TRUE WHERE ";
    database.execute(invoices + "state IN ('open', 'processing')");
    database.execute(invoices + "id IN (SELECT invoice_id FROM payments WHERE restate)");
    database.execute(
        invoices
            + "id IN (SELECT substr(subject, CAST(? AS INTEGER)) FROM events WHERE sequence > ? AND type LIKE 'invoice.%')",
        NewEvent.aboutInvoice("").length() + 1,
        replayAfter);
    // A restore moves the sequence to the time in microseconds, so no two get the same salt.
    database.execute("UPDATE daemon_state SET replay_after = NULL, id_salt = last_sequence");
  }

  /** Whether nothing is marked. */
  public boolean isEmpty() {
    return database
        .list(
            "SELECT 1 FROM payments WHERE restate UNION ALL SELECT 1 FROM invoices WHERE restate LIMIT 1",
            row -> true)
        .isEmpty();
  }

  /** Oldest first, from just after the cursor. */
  public Page<Payment> payments(long cursor, int limit) {
    return Page.of(
        database.list(
            "SELECT * FROM payments WHERE restate AND ordinal > ? ORDER BY ordinal LIMIT ?",
            row -> Map.entry(row.getLong("ordinal"), PaymentRows.read(row)),
            cursor,
            limit + 1),
        limit);
  }

  /** Oldest first. One that is paid waits for its safe payments to be restated. */
  public List<Invoice> invoices(int limit) {
    return database.list(
        """
      SELECT * FROM invoices WHERE restate AND (state <> 'paid' OR id NOT IN (
        SELECT COALESCE(invoice_id, '') FROM payments WHERE restate))
      ORDER BY ordinal LIMIT ?
      """,
        InvoiceRows::read,
        limit);
  }

  public void unmark(List<Payment> payments, List<Invoice> invoices) {
    database.batch(
        "UPDATE payments SET restate = FALSE WHERE txid = ? AND vout = ?",
        payments,
        payment -> Database.values(payment.id().txidText(), payment.id().vout()));
    database.batch(
        "UPDATE invoices SET restate = FALSE WHERE id = ?",
        invoices,
        invoice -> Database.values(invoice.id()));
  }
}
