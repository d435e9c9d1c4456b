package dev.confirmd.store;

import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jdbi.v3.core.Handle;
import org.jdbi.v3.core.statement.PreparedBatch;
import org.jspecify.annotations.Nullable;

/**
 * The events still to be sent to each webhook, and what became of the others. Only the first
 * pending delivery of a subject to a webhook is ever due.
 */
public final class Deliveries {
  /** A delivery whose turn it is. */
  public record Due(
      String webhookId, Event event, int attempts, @Nullable Instant firstAttemptAt) {}

  /**
   * The end of one attempt.
   *
   * @param retryAt null if it was delivered, or is given up
   */
  public record Attempt(
      Due delivery, Instant at, boolean delivered, String outcome, @Nullable Instant retryAt) {}

  /** How many deliveries to a webhook are pending, and since when. */
  public record Backlog(long count, Instant oldest) {}

  private record Line(String webhookId, String subject) {}

  private static final String ENQUEUE =
      """
      INSERT INTO deliveries (ordinal, webhook_id, sequence, subject, good_news, created_at, state, attempts)
      VALUES ((SELECT COALESCE(MAX(ordinal), 0) + 1 FROM deliveries), ?, ?, ?, ?, ?, 'pending', 0)
      ON CONFLICT (sequence, webhook_id) DO UPDATE SET state = 'pending', attempts = 0,
        created_at = excluded.created_at, first_attempt_at = NULL, next_attempt_at = NULL
      """;

  private final Database database;

  Deliveries(Database database) {
    this.database = database;
  }

  /** Those that have waited longest first. Good news is left out unless asked for. */
  public List<Due> due(String webhookId, Instant now, boolean goodNews, int limit) {
    return database.call(
        sql ->
            sql.select(
                    """
            SELECT e.*, d.attempts, d.first_attempt_at FROM deliveries d JOIN events e USING (sequence)
            WHERE d.webhook_id = ? AND d.next_attempt_at <= ? AND (? OR NOT d.good_news)
            ORDER BY d.next_attempt_at, d.sequence LIMIT ?
            """,
                    webhookId,
                    now.toEpochMilli(),
                    goodNews,
                    limit)
                .map(
                    (row, unused) ->
                        new Due(
                            webhookId,
                            Events.read(row),
                            row.getInt("attempts"),
                            Database.optionalTime(row, "first_attempt_at")))
                .list());
  }

  public void record(List<Attempt> attempts) {
    if (attempts.isEmpty()) {
      return;
    }
    database.run(
        sql -> {
          // One that was superseded while on its way is not retried.
          PreparedBatch update =
              sql.prepareBatch(
                  """
          UPDATE deliveries SET attempts = attempts + 1, first_attempt_at = COALESCE(first_attempt_at, ?),
            last_outcome = ?, state = CASE WHEN state = 'pending' OR ? THEN ? ELSE state END,
            next_attempt_at = CASE WHEN state = 'pending' THEN ? END
          WHERE sequence = ? AND webhook_id = ?
          """);
          Set<Line> lines = new HashSet<>();
          for (Attempt attempt : attempts) {
            Due due = attempt.delivery();
            String state =
                attempt.delivered()
                    ? "delivered"
                    : attempt.retryAt() == null ? "failed" : "pending";
            update.add(
                attempt.at().toEpochMilli(),
                attempt.outcome(),
                attempt.delivered(),
                state,
                Database.millis(attempt.retryAt()),
                due.event().sequence(),
                due.webhookId());
            lines.add(new Line(due.webhookId(), due.event().subject()));
          }
          update.execute();
          callNext(sql, lines);
        });
  }

  /** Sends an event once more, with its retries afresh. It must not be superseded. */
  public void again(Event event, String webhookId, Instant now) {
    database.run(
        sql -> {
          sql.execute(
              ENQUEUE,
              webhookId,
              event.sequence(),
              event.subject(),
              event.type().isGoodNews(),
              now.toEpochMilli());
          callNext(sql, Set.of(new Line(webhookId, event.subject())));
        });
  }

  /** Cuts short every wait for a retry. */
  public void makeAllDue() {
    database.run(
        sql ->
            sql.execute(
                "UPDATE deliveries SET next_attempt_at = 0 WHERE next_attempt_at IS NOT NULL"));
  }

  /** By webhook, for those that have anything pending. */
  public Map<String, Backlog> backlogs() {
    return database.call(
        sql ->
            sql.select(
                    "SELECT webhook_id, COUNT(*) AS pending, MIN(created_at) AS oldest FROM deliveries WHERE state = 'pending' GROUP BY webhook_id")
                .map(
                    (row, unused) ->
                        Map.entry(
                            row.getString("webhook_id"),
                            new Backlog(row.getLong("pending"), Database.time(row, "oldest"))))
                .collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue)));
  }

  /** Takes the events just appended, each beside its draft. */
  void enqueue(List<Event> events, List<NewEvent> drafts) {
    if (events.isEmpty()) {
      return;
    }
    database.run(
        sql -> {
          PreparedBatch insert = sql.prepareBatch(ENQUEUE);
          Set<Line> lines = new HashSet<>();
          for (int i = 0; i < events.size(); i++) {
            Event event = events.get(i);
            for (String webhookId : drafts.get(i).webhookIds()) {
              insert.add(
                  webhookId,
                  event.sequence(),
                  event.subject(),
                  event.type().isGoodNews(),
                  event.timestamp().toEpochMilli());
              lines.add(new Line(webhookId, event.subject()));
            }
          }
          insert.execute();
          events.stream()
              .filter(event -> !event.type().takesBack().isEmpty())
              .forEach(event -> lines.addAll(supersede(sql, event)));
          callNext(sql, lines);
        });
  }

  /**
   * Covers every webhook, also one that is not configured just now. Returns the lines that moved.
   */
  private static List<Line> supersede(Handle sql, Event by) {
    return sql.select(
            """
            UPDATE deliveries SET state = 'superseded', next_attempt_at = NULL
            WHERE state IN ('pending', 'failed')
              AND sequence IN (SELECT sequence FROM events WHERE subject = ? AND superseded_by = ?)
            RETURNING webhook_id
            """,
            by.subject(),
            by.id())
        .map((row, unused) -> new Line(row.getString("webhook_id"), by.subject()))
        .list();
  }

  /** Makes the first pending delivery of each line due, unless it has a time already. */
  private static void callNext(Handle sql, Set<Line> lines) {
    PreparedBatch update =
        sql.prepareBatch(
            """
        UPDATE deliveries SET next_attempt_at = 0
        WHERE webhook_id = ? AND next_attempt_at IS NULL AND sequence = (
          SELECT MIN(sequence) FROM deliveries WHERE webhook_id = ? AND subject = ? AND state = 'pending')
        """);
    lines.forEach(line -> update.add(line.webhookId(), line.webhookId(), line.subject()));
    update.execute();
  }
}
