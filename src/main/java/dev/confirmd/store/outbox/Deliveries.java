package dev.confirmd.store.outbox;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.Multimaps;
import com.google.common.collect.Multiset;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.confirmd.ledger.event.CommittedEvent;
import dev.confirmd.ledger.event.Delivery;
import dev.confirmd.ledger.event.EventType;
import dev.confirmd.ledger.event.StoredEvent;
import dev.confirmd.store.db.Columns;
import dev.confirmd.store.db.Database;
import dev.confirmd.store.db.Sql;
import dev.confirmd.store.eventlog.Events;
import dev.confirmd.store.eventlog.Subjects;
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
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;

/**
 * The outbox: one row for each event and each recipient that takes it.
 *
 * <p>Design. A step writes its deliveries in the same transaction as its events, so a crash can
 * repeat a delivery but never lose one.
 *
 * <ul>
 *   <li><b>Order.</b> Each delivery has an ordering key, which its recipient chooses and the column
 *       {@code subject} holds. The deliveries with the same recipient and key form a queue. Only
 *       the first pending one in a queue has a {@code next_attempt_at}, so finding what is due
 *       never reads those that wait.
 *   <li><b>Urgency.</b> Bad news is sent before the deliveries of other queues, but never overtakes
 *       those in its own queue. It therefore passes its urgency on to the deliveries ahead of it in
 *       its queue.
 *   <li><b>Good news.</b> A caller asks for good news only while in sync. An event that takes good
 *       news back marks its undelivered copies as superseded, and those are never sent.
 * </ul>
 */
public final class Deliveries {
  /**
   * A delivery that is first in its queue.
   *
   * @param event without its data, which {@link #eventsOf} reads
   * @param urgent whether it is bad news, or has bad news behind it in its queue
   * @param queuedAt when it was queued, or last queued again
   */
  public record Due(
      String recipientId,
      String orderingKey,
      StoredEvent event,
      boolean urgent,
      Instant queuedAt,
      int attempts,
      @Nullable Instant firstAttemptAt) {}

  /**
   * The end of one attempt.
   *
   * @param retryAt null if the event was delivered, or is given up
   */
  public record Attempt(
      Due delivery, Instant at, boolean delivered, String outcome, @Nullable Instant retryAt) {}

  /** How many deliveries to a recipient are pending, and since when. */
  public record Backlog(long count, Instant oldest) {}

  /** One queue, with its ordering key in the stored form. */
  private record Queue(String recipientId, String orderingKey) {
    @CanIgnoreReturnValue
    Sql bind(Sql sql) {
      return sql.bind("recipient", recipientId).bind("key", orderingKey);
    }
  }

  private record Waiting(Queue queue, long sequence, EventType type, int urgency, Instant since) {}

  /** Events about dust never take more than this many of a recipient's simultaneous requests. */
  private static final int MAX_DUST_DUE = 4;

  private static final String SELECT_DUE =
      "SELECT sequence, e.id, e.type, e.subject, e.created_at, e.superseded_by, d.subject AS ordering_key, d.urgency, d.created_at AS queued_at, d.attempts, d.first_attempt_at ";
  private static final String IN_QUEUE = " webhook_id = :recipient AND subject = :key ";
  private static final String SUPERSEDE =
      "UPDATE deliveries SET state = 'superseded', next_attempt_at = NULL WHERE ";
  private static final String ENQUEUE =
      """
      INSERT INTO deliveries (ordinal, webhook_id, sequence, subject, good_news, urgency, created_at, state, attempts)
      VALUES (%s, :recipient, :sequence, :key, :good_news, :urgency, :since, 'pending', 0)
      ON CONFLICT (sequence, webhook_id) DO UPDATE SET state = 'pending', attempts = 0, urgency = excluded.urgency,
        created_at = excluded.created_at, first_attempt_at = NULL, next_attempt_at = NULL, reported = FALSE, subject = excluded.subject
      """
          .formatted(Sql.nextNumber("deliveries", "ordinal"));

  private final Database database;
  private final AtomicLong revision = new AtomicLong();

  public Deliveries(Database database) {
    this.database = database;
  }

  /**
   * Lists the deliveries that are due for each of these recipients: the most urgent first, and then
   * those that have waited longest.
   *
   * @param goodNews whether to include good news
   * @param limit the most for one recipient
   */
  public List<Due> due(Collection<String> recipientIds, Instant now, boolean goodNews, int limit) {
    List<Map.Entry<String, Integer>> levels = new ArrayList<>();
    for (int urgency = EventType.MOST_URGENT; urgency >= EventType.LEAST_URGENT; urgency--) {
      for (String id : recipientIds) {
        levels.add(Map.entry(id, urgency));
      }
    }
    List<Due> due = new ArrayList<>();
    Multiset<String> counts = HashMultiset.create();
    database
        .sql(
            SELECT_DUE
                + """
                  FROM events e JOIN (
                    SELECT sequence, subject, urgency, created_at, attempts, first_attempt_at, next_attempt_at FROM deliveries
                    WHERE webhook_id = :recipient AND urgency = :urgency AND next_attempt_at <= :now AND (:good_news OR NOT good_news)
                    ORDER BY next_attempt_at, sequence LIMIT :limit) AS d USING (sequence)
                  ORDER BY d.next_attempt_at, sequence
                  """)
        .bind("now", now)
        .bind("good_news", goodNews)
        .batch(
            levels,
            (sql, level) ->
                sql.bind("recipient", level.getKey())
                    .bind("urgency", level.getValue())
                    .bind(
                        "limit", level.getValue() == EventType.LEAST_URGENT ? MAX_DUST_DUE : limit),
            (level, row) -> {
              if (counts.add(level.getKey(), 1) < limit) {
                due.add(readDue(level.getKey(), row));
              }
            });
    return due;
  }

  /** Lists all that is pending, due or not, for a recipient that takes it in one message. */
  public List<Due> pending(String recipientId, boolean goodNews, int limit) {
    return listDue(
        recipientId,
        goodNews,
        database
            .sql(
                SELECT_DUE
                    + """
                      FROM events e JOIN (
                        SELECT sequence, subject, urgency, created_at, attempts, first_attempt_at FROM deliveries
                        WHERE webhook_id = :recipient AND state = 'pending' AND (:good_news OR NOT good_news)
                        ORDER BY urgency DESC, sequence LIMIT :limit) AS d USING (sequence)
                      """)
            .bind("limit", limit));
  }

  /**
   * Finds the due delivery that has failed least, whose event is least likely to be the cause of
   * failures.
   */
  public List<Due> leastTried(String recipientId, Instant now, boolean goodNews) {
    return listDue(
        recipientId,
        goodNews,
        database
            .sql(
                SELECT_DUE
                    + """
                      FROM events e JOIN (
                        SELECT sequence, subject, urgency, created_at, attempts, first_attempt_at FROM deliveries
                        WHERE webhook_id = :recipient AND next_attempt_at <= :now AND (:good_news OR NOT good_news)
                        ORDER BY attempts, urgency DESC, sequence LIMIT 1) AS d USING (sequence)
                      """)
            .bind("now", now));
  }

  private static List<Due> listDue(String recipientId, boolean goodNews, Sql query) {
    return query
        .bind("recipient", recipientId)
        .bind("good_news", goodNews)
        .list(row -> readDue(recipientId, row));
  }

  private static Due readDue(String recipientId, ResultSet row) throws SQLException {
    return new Due(
        recipientId,
        row.getString("ordering_key"),
        Events.read(row, "{}"),
        row.getInt("urgency") > 0,
        Columns.time(row, "queued_at"),
        row.getInt("attempts"),
        Columns.optionalTime(row, "first_attempt_at"));
  }

  /** Reads the events of these deliveries with their data, by their sequences. */
  public Map<Long, StoredEvent> eventsOf(List<Due> due) {
    return new Events(database)
        .at(due.stream().map(each -> each.event().sequence()).collect(Collectors.toSet()));
  }

  /**
   * A number that changes whenever an earlier list of due deliveries may have become wrong: one of
   * them was superseded, or something should go ahead of them. It needs no query.
   */
  public long revision() {
    return revision.get();
  }

  /**
   * Runs work during which no other thread commits. The work must be quick, since a step may be
   * waiting.
   */
  public <T> T atOneInstant(Supplier<T> work) {
    synchronized (database) {
      return work.get();
    }
  }

  public void record(List<Attempt> attempts) {
    if (attempts.isEmpty()) {
      return;
    }
    database.run(
        () -> {
          // A delivery that was superseded during its attempt is not retried, and one that was
          // queued again starts afresh.
          database
              .sql(
                  """
                  UPDATE deliveries SET attempts = attempts + 1, first_attempt_at = COALESCE(first_attempt_at, :at), last_outcome = :outcome,
                    state = CASE WHEN state = 'pending' OR :delivered THEN :state ELSE state END,
                    next_attempt_at = CASE WHEN state = 'pending' THEN CAST(:retry_at AS BIGINT) END
                  WHERE sequence = :sequence AND webhook_id = :recipient AND created_at = :queued_at
                  """)
              .batch(
                  attempts,
                  (sql, attempt) ->
                      sql.bind("at", attempt.at())
                          .bind("outcome", attempt.outcome())
                          .bind("delivered", attempt.delivered())
                          .bind(
                              "state",
                              attempt.delivered()
                                  ? "delivered"
                                  : attempt.retryAt() == null ? "failed" : "pending")
                          .bind("retry_at", attempt.retryAt())
                          .bind("queued_at", attempt.delivery().queuedAt())
                          .bind("sequence", attempt.delivery().event().sequence())
                          .bind("recipient", attempt.delivery().recipientId()));
          makeFirstDue(
              attempts.stream()
                  .map(Attempt::delivery)
                  .map(due -> new Queue(due.recipientId(), due.orderingKey()))
                  .distinct()
                  .toList());
        });
  }

  /**
   * Queues an event once more, with a fresh count of attempts. The event must not be superseded.
   */
  public void again(StoredEvent event, String recipientId, String orderingKey, Instant now) {
    Queue queue =
        new Queue(recipientId, new Subjects(database, List.of(orderingKey)).stored(orderingKey));
    List<Waiting> waiting =
        List.of(new Waiting(queue, event.sequence(), event.type(), event.type().urgency(), now));
    database.run(
        () -> {
          revision.incrementAndGet();
          insert(waiting);
          passOnUrgency(waiting);
          // The event may now be ahead of bad news in its queue, so it inherits that urgency.
          queue
              .bind(
                  database.sql(
                      "UPDATE deliveries SET urgency = (SELECT MAX(urgency) FROM deliveries WHERE"
                          + IN_QUEUE
                          + "AND state = 'pending' AND sequence >= :sequence) WHERE webhook_id = :recipient AND sequence = :sequence"))
              .bind("sequence", event.sequence())
              .run();
          makeFirstDue(List.of(queue));
        });
  }

  /**
   * Finds a delivery's ordering key, unless it is superseded or a later one in its queue has been
   * tried.
   */
  public Optional<String> orderingKeyUnlessOvertaken(StoredEvent event, String recipientId) {
    return database
        .sql(
            """
            SELECT subject FROM deliveries d WHERE sequence = :sequence AND webhook_id = :recipient AND state <> 'superseded' AND NOT EXISTS (
              SELECT 1 FROM deliveries later
              WHERE later.sequence > d.sequence AND later.webhook_id = d.webhook_id AND later.subject = d.subject
                AND (later.state = 'delivered' OR (later.state = 'pending' AND later.attempts > 0)))
            """)
        .bind("sequence", event.sequence())
        .bind("recipient", recipientId)
        .find(row -> row.getString(1));
  }

  /** Makes sure that nothing which is pending for this recipient is ever sent. */
  public void dropPending(String recipientId) {
    database
        .sql(SUPERSEDE + "webhook_id = :recipient AND state = 'pending'")
        .bind("recipient", recipientId)
        .run();
    revision.incrementAndGet();
  }

  /** Makes sure that nothing which is undelivered in this queue is ever sent. */
  public void dropQueue(String recipientId, String orderingKey) {
    // One statement for each state, so that each can use its partial index.
    for (String state : List.of("state = 'pending' AND", "state = 'failed' AND")) {
      new Queue(recipientId, orderingKey).bind(database.sql(SUPERSEDE + state + IN_QUEUE)).run();
    }
    revision.incrementAndGet();
  }

  /** Cuts short every wait for a retry. */
  public void makeAllDue() {
    database.execute("UPDATE deliveries SET next_attempt_at = 0 WHERE next_attempt_at > 0");
  }

  /** The backlog of each recipient that has anything pending. */
  public Map<String, Backlog> backlogs() {
    return database
        .sql(
            "SELECT webhook_id, COUNT(*) AS pending, MIN(created_at) AS oldest FROM deliveries WHERE state = 'pending' GROUP BY webhook_id")
        .map(
            row -> row.getString("webhook_id"),
            row -> new Backlog(row.getLong("pending"), Columns.time(row, "oldest")));
  }

  /**
   * Queues the deliveries of events that have just been appended, and supersedes what they take
   * back.
   */
  public void enqueue(List<CommittedEvent> events, Subjects subjects) {
    List<Waiting> added = new ArrayList<>();
    for (CommittedEvent event : events) {
      for (Delivery delivery : event.content().deliveries()) {
        added.add(
            new Waiting(
                new Queue(delivery.recipientId(), subjects.stored(delivery.orderingKey())),
                event.sequence(),
                event.type(),
                delivery.urgency(),
                event.timestamp()));
      }
    }
    insert(added);
    List<Waiting> badNews = added.stream().filter(each -> each.urgency() > 0).toList();
    passOnUrgency(badNews);
    Set<Queue> changed =
        supersede(
            events.stream().filter(event -> !event.type().takesBack().isEmpty()).toList(),
            subjects);
    if (!badNews.isEmpty() || !changed.isEmpty()) {
      revision.incrementAndGet();
    }
    added.forEach(each -> changed.add(each.queue()));
    makeFirstDue(changed);
  }

  private void insert(List<Waiting> deliveries) {
    database
        .sql(ENQUEUE)
        .batch(
            deliveries,
            (sql, each) ->
                each.queue()
                    .bind(sql)
                    .bind("sequence", each.sequence())
                    .bind("good_news", each.type().isGoodNews())
                    .bind("urgency", each.urgency())
                    .bind("since", each.since()));
  }

  /**
   * Supersedes the undelivered copies of the good news that these events take back, even for
   * recipients that are no longer configured. Returns the queues that changed.
   */
  private Set<Queue> supersede(List<CommittedEvent> events, Subjects subjects) {
    // This is not a join, for which PostgreSQL may read every delivery when it has no statistics.
    List<Long> takenBack = new ArrayList<>();
    database
        .sql(
            "SELECT sequence FROM events WHERE subject IN (:subject, :stored_subject) AND superseded_by = :id")
        .batch(
            events,
            (sql, by) ->
                sql.bind("subject", by.subject())
                    .bind("stored_subject", subjects.stored(by.subject()))
                    .bind("id", by.id()),
            (by, row) -> takenBack.add(row.getLong(1)));
    Set<Queue> changed = new LinkedHashSet<>();
    database
        .sql(
            SUPERSEDE
                + "sequence = :sequence AND state || '' IN ('pending', 'failed') RETURNING webhook_id, subject")
        .batch(
            takenBack,
            (sql, sequence) -> sql.bind("sequence", sequence),
            (sequence, row) ->
                changed.add(new Queue(row.getString("webhook_id"), row.getString("subject"))));
    return changed;
  }

  /** Each urgency has a batch of its own, since two of them may change the same delivery. */
  private void passOnUrgency(List<Waiting> badNews) {
    for (Collection<Waiting> alike : Multimaps.index(badNews, Waiting::urgency).asMap().values()) {
      database
          .sql(
              "UPDATE deliveries SET urgency = :urgency WHERE"
                  + IN_QUEUE
                  + "AND state = 'pending' AND sequence < :sequence AND urgency < :urgency")
          .batch(
              alike,
              (sql, each) ->
                  each.queue()
                      .bind(sql)
                      .bind("urgency", each.urgency())
                      .bind("sequence", each.sequence()));
    }
  }

  /** Makes the first pending delivery of each queue due, unless it is waiting for a retry. */
  private void makeFirstDue(Collection<Queue> queues) {
    database
        .sql(
            "UPDATE deliveries SET next_attempt_at = 0 WHERE webhook_id = :recipient AND next_attempt_at IS NULL AND sequence = (SELECT MIN(sequence) FROM deliveries WHERE"
                + IN_QUEUE
                + "AND state = 'pending')")
        .batch(queues, (sql, queue) -> queue.bind(sql));
  }
}
