package dev.confirmd.store.eventlog;

import com.google.common.collect.Iterables;
import dev.confirmd.ledger.event.Topic;
import dev.confirmd.store.db.Columns;
import dev.confirmd.store.db.Database;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;

/**
 * Removes old events with their deliveries, oldest first, a few in each transaction. It keeps:
 *
 * <ul>
 *   <li>an event with a delivery that is pending or was given up;
 *   <li>the last event about the node, about its branch and about each recipient, since the alarms
 *       read those to know what they have reported;
 *   <li>the events of a replay after a restore, until it ends, since they show what must be
 *       restated.
 * </ul>
 */
public final class EventRemoval {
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

  public EventRemoval(Database database) {
    this.database = database;
  }

  /**
   * Removes one batch of the events from before {@code before}, and returns whether more may be
   * due. After it returns false, the next call starts again from the oldest event.
   */
  public boolean step(Instant before, Instant now) {
    return database.call(
        () -> {
          List<Old> some =
              database
                  .sql(
                      """
                      SELECT sequence, id, subject, created_at, head,
                        EXISTS (SELECT 1 FROM deliveries d WHERE d.sequence = e.sequence AND d.state || '' IN ('pending', 'failed'))
                        OR ((subject IN (:node, :branch) OR subject LIKE :recipient)
                          AND sequence = (SELECT MAX(sequence) FROM events same WHERE same.subject = e.subject)) AS needed
                      FROM events e
                      WHERE sequence > :after AND sequence <= (SELECT COALESCE(replay_after, last_sequence) FROM daemon_state)
                      ORDER BY sequence LIMIT :limit
                      """)
                  .bind("node", Topic.ABOUT_NODE)
                  .bind("branch", Topic.ABOUT_BRANCH)
                  .bind("recipient", Topic.aboutRecipient("%"))
                  .bind("after", after)
                  .bind("limit", AT_ONCE)
                  .list(
                      row ->
                          new Old(
                              row.getLong(1),
                              row.getString(2),
                              row.getString(3),
                              Columns.time(row, "created_at"),
                              row.getBoolean("needed"),
                              Optional.ofNullable(row.getBytes("head"))));
          // An event that a fast clock has dated in the future must not hold up those after it.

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
    for (String table : List.of("deliveries", "events")) {
      database
          .sql("DELETE FROM " + table + " WHERE sequence = :sequence")
          .batch(events, (sql, old) -> sql.bind("sequence", old.sequence()));
    }
    database
        .sql("INSERT INTO removed_events (id) VALUES (:id) ON CONFLICT DO NOTHING")
        .batch(events, (sql, old) -> sql.bind("id", EventIds.whenRemoved(old.id())));
    database
        .sql(
            "DELETE FROM event_heads WHERE id = :head AND NOT EXISTS (SELECT 1 FROM events WHERE subject = :subject AND head = event_heads.id)")
        .batch(
            events.stream().filter(old -> old.head().isPresent()).toList(),
            (sql, old) ->
                sql.bind("head", old.head().orElseThrow()).bind("subject", old.subject()));
    database
        .sql("UPDATE daemon_state SET removed_through = :newest WHERE removed_through < :newest")
        .bind("newest", Iterables.getLast(events).sequence())
        .run();
  }
}
