package dev.confirmd.store.eventlog;

import dev.confirmd.store.db.Database;
import java.util.Collection;
import java.util.HashMap;
import java.util.IntSummaryStatistics;
import java.util.List;
import java.util.Map;

/**
 * Events' subjects as they are stored. A payment's subject is {@code #} followed by its number,
 * which is short, and keeps the payments in flight side by side in an index. Any other is stored as
 * it is.
 */
public final class Subjects {
  private static final String NUMBER_SIGN = "#";
  private static final int TXID_DIGITS = 64;

  private final Map<String, String> ofPayments = new HashMap<>();

  /** Looks up the payments among these subjects, which must have been saved. */
  public Subjects(Database database, Collection<String> subjects) {
    List<String> payments =
        subjects.stream()
            .filter(subject -> subject.indexOf(':') == TXID_DIGITS && subject.indexOf(' ') < 0)
            .toList();
    // The range keeps a few events from reading all of a transaction's thousands of payments.
    IntSummaryStatistics vouts =
        payments.stream()
            .mapToInt(id -> Integer.parseInt(id, TXID_DIGITS + 1, id.length(), 10))
            .summaryStatistics();
    database.eachAmong(
        "SELECT txid || ':' || vout, ordinal FROM payments WHERE vout BETWEEN :first AND :last AND txid",
        sql -> sql.bind("first", vouts.getMin()).bind("last", vouts.getMax()),
        payments.stream().map(id -> id.substring(0, TXID_DIGITS)).distinct().toList(),
        row -> ofPayments.put(row.getString(1), NUMBER_SIGN + row.getLong(2)));
  }

  /** The stored form of one of the subjects that the constructor was given. */
  public String stored(String subject) {
    return ofPayments.getOrDefault(subject, subject);
  }

  /** The number of the payment that is this subject, or 0 if the subject is no payment. */
  long paymentNumber(String subject) {
    String stored = stored(subject);
    return stored.startsWith(NUMBER_SIGN) ? Long.parseLong(stored, 1, stored.length(), 10) : 0;
  }
}
