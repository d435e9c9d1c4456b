package dev.confirmd.store;

import com.google.common.collect.Iterables;
import dev.confirmd.ledger.event.NewEvent;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/**
 * Removes old events with their deliveries, oldest first, a few in each transaction. It keeps one
 * that is still to be delivered or was given up, and the last about the node and about each
 * webhook, which say what has been told. While a restore is catching up, it keeps the new events
 * too, since they say what is to be restated.
 */
final class EventRemoval {
  private static final int AT_ONCE = 200;

  private record Old(
      long sequence,
      String id,
      String subject,
      Instant at,
      boolean needed,
      Optional<byte[]> head) {}

  private final Database database;
  private long after;

  EventRemoval(Database database) {
    this.database = database;
  }

  /**
   * Returns whether more may be due. After that it starts from the oldest again, for those that it
   * kept.
   */
  boolean step(Instant before, Instant now) {
    return database.call(
        () -> {
          List<Old> some =
              database.list(
                  """
              SELECT sequence, id, subject, created_at, head,
                EXISTS (SELECT 1 FROM deliveries d WHERE d.sequence = e.sequence AND d.state || '' IN ('pending', 'failed'))
                OR ((subject = ? OR subject LIKE ?)
                  AND sequence = (SELECT MAX(sequence) FROM events same WHERE same.subject = e.subject)) AS needed
              FROM events e
                  WHERE sequence > ? AND sequence <= (SELECT COALESCE(replay_after, last_sequence) FROM daemon_state)
                  ORDER BY sequence LIMIT ?
              """,
                  row ->
                      new Old(
                          row.getLong(1),
                          row.getString(2),
                          row.getString(3),
                          Database.time(row, "created_at"),
                          row.getBoolean("needed"),
                          Optional.ofNullable(row.getBytes("head"))),
                  NewEvent.ABOUT_NODE,
                  NewEvent.aboutRecipient("%"),
                  after,
                  AT_ONCE);
          // One that a fast clock has dated ahead must not hold up those behind it.
          List<Old> passed =
              some.stream()
                  .takeWhile(
                      old ->
                          old.at().isBefore(before)
                              || old.at().isAfter(now.plus(Duration.ofDays(1))))
                  .toList();
          remove(
              passed.stream().filter(old -> !old.needed() && old.at().isBefore(before)).toList());
          after = passed.size() == AT_ONCE ? Iterables.getLast(passed).sequence() : 0;
          return after > 0;
        });
  }

  private void remove(List<Old> events) {
    if (events.isEmpty()) {
      return;
    }
    database.batch(
        "DELETE FROM deliveries WHERE sequence = ?",
        events,
        old -> Database.values(old.sequence()));
    database.batch(
        "DELETE FROM events WHERE sequence = ?", events, old -> Database.values(old.sequence()));
    database.batch(
        "INSERT INTO removed_events (id) VALUES (?) ON CONFLICT DO NOTHING",
        events,
        old -> Database.values(EventIds.whenRemoved(old.id())));
    database.batch(
        "DELETE FROM event_heads WHERE id = ? AND NOT EXISTS (SELECT 1 FROM events WHERE subject = ? AND head = event_heads.id)",
        events.stream().filter(old -> old.head().isPresent()).toList(),
        old -> Database.values(old.head().orElseThrow(), old.subject()));
    long newest = Iterables.getLast(events).sequence();
    database.execute(
        "UPDATE daemon_state SET removed_through = ? WHERE removed_through < ?", newest, newest);
  }
}
