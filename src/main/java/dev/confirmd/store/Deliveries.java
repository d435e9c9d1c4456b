package dev.confirmd.store;

import com.google.common.collect.Lists;
import dev.confirmd.ledger.event.CommittedEvent;
import dev.confirmd.ledger.event.EventType;
import dev.confirmd.ledger.event.StoredEvent;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The events still to be sent to each webhook, and what became of the others. Only the first
 * pending delivery of a subject to a webhook is ever due.
 */
public final class Deliveries {
  /**
   * A delivery whose turn it is.
   *
   * @param line the subject that it keeps its order with, which is mostly its event's
   * @param event without its data, which {@link #whole} reads
   */
  public record Due(
      String webhookId,
      String line,
      StoredEvent event,
      int attempts,
      @Nullable Instant firstAttemptAt) {}

  /**
   * The end of one attempt.
   *
   * @param retryAt null if it was delivered, or is given up
   */
  public record Attempt(
      Due delivery, Instant at, boolean delivered, String outcome, @Nullable Instant retryAt) {}

  /** How many deliveries to a webhook are pending, and since when. */
  public record Backlog(long count, Instant oldest) {}

  /** One stored subject's deliveries to one webhook, which go in order. */
  private record Line(String webhookId, String subject) {}

  private record Waiting(Line line, long sequence, EventType type, int urgency, Instant since) {}

  /** So that news of dust never takes all the requests that a webhook may have in hand. */
  private static final int MAX_DUST_DUE = 4;

  private static final String SELECT_DUE =
      "SELECT sequence, e.id, e.type, e.subject, e.created_at, e.superseded_by, d.subject AS line, d.attempts, d.first_attempt_at ";

  private static final String ENQUEUE =
      """
      INSERT INTO deliveries (ordinal, webhook_id, sequence, subject, good_news, urgency, created_at, state, attempts)
      VALUES ((SELECT COALESCE(MAX(ordinal), 0) + 1 FROM deliveries), ?, ?, ?, ?, ?, ?, 'pending', 0)
      ON CONFLICT (sequence, webhook_id) DO UPDATE SET state = 'pending', attempts = 0,
        urgency = excluded.urgency, created_at = excluded.created_at, first_attempt_at = NULL, next_attempt_at = NULL, reported = FALSE, subject = excluded.subject
      """;

  private final Database database;

  Deliveries(Database database) {
    this.database = database;
  }

  /**
   * The most urgent first, and then those that have waited longest. Good news is left out unless
   * asked for.
   */
  public List<Due> due(String webhookId, Instant now, boolean goodNews, int limit) {
    List<Due> due = new ArrayList<>();
    for (int urgency = EventType.MOST_URGENT;
        urgency >= EventType.LEAST_URGENT && due.size() < limit;
        urgency--) {
      int room =
          Math.min(limit - due.size(), urgency == EventType.LEAST_URGENT ? MAX_DUST_DUE : limit);
      due.addAll(due(webhookId, urgency, now, goodNews, room));
    }
    return due;
  }

  /** All that is pending, whatever its turn, for a recipient that takes it in one message. */
  public List<Due> pending(String webhookId, boolean goodNews, int limit) {
    return database.list(
        SELECT_DUE
            + """
        FROM events e JOIN (
          SELECT sequence, subject, attempts, first_attempt_at FROM deliveries
          WHERE webhook_id = ? AND state = 'pending' AND (? OR NOT good_news)
          ORDER BY urgency DESC, sequence LIMIT ?) AS d USING (sequence)
        """,
        row -> readDue(webhookId, row),
        webhookId,
        goodNews,
        limit);
  }

  /** The one that is due and has failed least, and so is least likely to be itself at fault. */
  public List<Due> leastTried(String webhookId, Instant now, boolean goodNews) {
    return database.list(
        SELECT_DUE
            + """
        FROM events e JOIN (
          SELECT sequence, subject, attempts, first_attempt_at FROM deliveries
          WHERE webhook_id = ? AND next_attempt_at <= ? AND (? OR NOT good_news)
          ORDER BY attempts, urgency DESC, sequence LIMIT 1) AS d USING (sequence)
        """,
        row -> readDue(webhookId, row),
        webhookId,
        now.toEpochMilli(),
        goodNews);
  }

  private static Due readDue(String webhookId, ResultSet row) throws SQLException {
    return new Due(
        webhookId,
        row.getString("line"),
        Events.read(row, "{}"),
        row.getInt("attempts"),
        Database.optionalTime(row, "first_attempt_at"));
  }

  private List<Due> due(String webhookId, int urgency, Instant now, boolean goodNews, int limit) {
    return database.list(
        SELECT_DUE
            + """
        FROM deliveries d JOIN events e USING (sequence)
        WHERE d.webhook_id = ? AND d.urgency = ? AND d.next_attempt_at <= ? AND (? OR NOT d.good_news)
        ORDER BY d.next_attempt_at, d.sequence LIMIT ?
        """,
        row -> readDue(webhookId, row),
        webhookId,
        urgency,
        now.toEpochMilli(),
        goodNews,
        limit);
  }

  /** Nothing if a commit since it was listed has taken it back, or cancelled its delivery. */
  public Optional<StoredEvent> whole(Due due) {
    long sequence = due.event().sequence();
    return database.call(
        () ->
            database
                .find(
                    "SELECT state FROM deliveries WHERE sequence = ? AND webhook_id = ?",
                    row -> row.getString(1),
                    sequence,
                    due.webhookId())
                .filter("pending"::equals)
                .flatMap(unused -> new Events(database).at(sequence)));
  }

  /** Lets no step commit between the reads, which must be quick. */
  public <T> T atOneInstant(Supplier<T> reads) {
    return database.call(reads);
  }

  public void record(List<Attempt> attempts) {
    if (attempts.isEmpty()) {
      return;
    }
    database.run(
        () -> {
          // One that was superseded while on its way is not retried.
          database.batch(
              """
              UPDATE deliveries SET attempts = attempts + 1, first_attempt_at = COALESCE(first_attempt_at, ?), last_outcome = ?,
                state = CASE WHEN state = 'pending' OR ? THEN ? ELSE state END,
                next_attempt_at = CASE WHEN state = 'pending' THEN CAST(? AS BIGINT) END
              WHERE sequence = ? AND webhook_id = ?
              """,
              attempts,
              attempt ->
                  Database.values(
                      attempt.at().toEpochMilli(),
                      attempt.outcome(),
                      attempt.delivered(),
                      attempt.delivered()
                          ? "delivered"
                          : attempt.retryAt() == null ? "failed" : "pending",
                      Database.millis(attempt.retryAt()),
                      attempt.delivery().event().sequence(),
                      attempt.delivery().webhookId()));
          callNext(
              attempts.stream()
                  .map(Attempt::delivery)
                  .map(due -> new Line(due.webhookId(), due.line()))
                  .toList());
        });
  }

  /** Sends an event once more, with its retries afresh. It must not be superseded. */
  public void again(StoredEvent event, String webhookId, String subject, Instant now) {
    Line line = new Line(webhookId, new Subjects(database, List.of(subject)).stored(subject));
    database.run(
        () -> {
          Waiting waiting =
              new Waiting(line, event.sequence(), event.type(), event.type().urgency(), now);
          database.execute(ENQUEUE, toEnqueue(waiting));
          passOnUrgency(List.of(waiting));
          database.execute(
              """
              UPDATE deliveries SET urgency = (
                SELECT MAX(urgency) FROM deliveries WHERE webhook_id = ? AND subject = ? AND state = 'pending' AND sequence >= ?)
              WHERE webhook_id = ? AND sequence = ?
              """,
              webhookId,
              line.subject(),
              event.sequence(),
              webhookId,
              event.sequence());
          callNext(List.of(line));
        });
  }

  /**
   * The line of a delivery that is not superseded, and that no later one of its line has overtaken.
   */
  public Optional<String> lineUnlessStale(StoredEvent event, String webhookId) {
    return database.find(
        """
        SELECT subject FROM deliveries d WHERE sequence = ? AND webhook_id = ? AND state <> 'superseded' AND NOT EXISTS (
          SELECT 1 FROM deliveries later WHERE later.sequence > d.sequence AND later.webhook_id = d.webhook_id
            AND later.subject = d.subject AND (later.state = 'delivered' OR (later.state = 'pending' AND later.attempts > 0)))
        """,
        row -> row.getString(1),
        event.sequence(),
        webhookId);
  }

  /** Cuts short every wait for a retry. */
  public void makeAllDue() {
    database.execute("UPDATE deliveries SET next_attempt_at = 0 WHERE next_attempt_at > 0");
  }

  /** By webhook, for those that have anything pending. */
  public Map<String, Backlog> backlogs() {
    return database.map(
        "SELECT webhook_id, COUNT(*) AS pending, MIN(created_at) AS oldest FROM deliveries WHERE state = 'pending' GROUP BY webhook_id",
        row -> row.getString("webhook_id"),
        row -> new Backlog(row.getLong("pending"), Database.time(row, "oldest")));
  }

  /** Takes the events just appended. */
  void enqueue(List<CommittedEvent> events, Subjects subjects) {
    List<Waiting> added = new ArrayList<>();
    for (CommittedEvent event : events) {
      for (String webhookId : event.content().webhookIds()) {
        added.add(
            new Waiting(
                new Line(webhookId, subjects.stored(event.subject())),
                event.sequence(),
                event.type(),
                event.content().urgency(),
                event.timestamp()));
      }
      for (String hookId : event.content().pluginIds()) {
        added.add(
            new Waiting(
                new Line(hookId, subjects.stored(event.content().pluginLine())),
                event.sequence(),
                event.type(),
                // Dust shares its invoice's line here, and must not hold that back.
                event.type().urgency(),
                event.timestamp()));
      }
    }
    database.batch(ENQUEUE, added, Deliveries::toEnqueue);
    passOnUrgency(added.stream().filter(each -> each.urgency() > 0).toList());
    Set<Line> lines = new LinkedHashSet<>(Lists.transform(added, Waiting::line));
    for (CommittedEvent event : events) {
      if (!event.type().takesBack().isEmpty()) {
        lines.addAll(supersede(event, subjects));
      }
    }
    callNext(lines);
  }

  private static @Nullable Object[] toEnqueue(Waiting delivery) {
    return Database.values(
        delivery.line().webhookId(),
        delivery.sequence(),
        delivery.line().subject(),
        delivery.type().isGoodNews(),
        delivery.urgency(),
        delivery.since().toEpochMilli());
  }

  /**
   * Covers every webhook, also one that is not configured just now. Returns the lines that moved.
   */
  private List<Line> supersede(CommittedEvent by, Subjects subjects) {
    // Not a join, for which PostgreSQL may read every delivery when it has no statistics.
    List<Long> takenBack =
        database.list(
            "SELECT sequence FROM events WHERE subject IN (?, ?) AND superseded_by = ?",
            row -> row.getLong(1),
            by.subject(),
            subjects.stored(by.subject()),
            by.id());
    List<Line> moved = new ArrayList<>();
    for (long sequence : takenBack) {
      database.each(
          """
          UPDATE deliveries SET state = 'superseded', next_attempt_at = NULL
          WHERE sequence = ? AND state || '' IN ('pending', 'failed') RETURNING webhook_id, subject
          """,
          row -> moved.add(new Line(row.getString("webhook_id"), row.getString("subject"))),
          sequence);
    }
    return moved;
  }

  /** Bad news keeps its place in its line, so all that is ahead of it there becomes as urgent. */
  private void passOnUrgency(List<Waiting> badNews) {
    database.batch(
        "UPDATE deliveries SET urgency = ? WHERE webhook_id = ? AND subject = ? AND state = 'pending' AND sequence < ? AND urgency < ?",
        badNews,
        each ->
            Database.values(
                each.urgency(),
                each.line().webhookId(),
                each.line().subject(),
                each.sequence(),
                each.urgency()));
  }

  /** Makes the first pending delivery of each line due, unless it has a time already. */
  private void callNext(Collection<Line> lines) {
    database.batch(
        """
        UPDATE deliveries SET next_attempt_at = 0
        WHERE webhook_id = ? AND next_attempt_at IS NULL AND sequence = (
          SELECT MIN(sequence) FROM deliveries WHERE webhook_id = ? AND subject = ? AND state = 'pending')
        """,
        lines,
        line -> Database.values(line.webhookId(), line.webhookId(), line.subject()));
  }
}
