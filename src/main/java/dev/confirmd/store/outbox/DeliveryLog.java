package dev.confirmd.store.outbox;

import dev.confirmd.ledger.event.EventType;
import dev.confirmd.ledger.event.Undelivered;
import dev.confirmd.store.db.Columns;
import dev.confirmd.store.db.Database;
import dev.confirmd.store.db.Page;
import dev.confirmd.store.db.PageQuery;
import dev.confirmd.store.eventlog.EventIds;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** Reads what became of each delivery, for the API and for the alarms. */
public final class DeliveryLog {
  /** Where a delivery stands. */
  public enum DeliveryState {
    PENDING,
    DELIVERED,
    FAILED,
    SUPERSEDED
  }

  /**
   * How far a delivery has got.
   *
   * @param nextAttemptAt null unless it is waiting for a retry
   */
  public record Progress(
      DeliveryState state,
      int attempts,
      @Nullable String lastOutcome,
      @Nullable Instant nextAttemptAt) {}

  /** One delivery. */
  public record Entry(
      String recipientId, String eventId, long sequence, EventType type, Progress progress) {}

  /**
   * Deliveries that were given up, and that no event has reported.
   *
   * @param numbers the ordinals of the deliveries, for {@link #markReported}
   */
  public record GivenUp(List<Undelivered> byRecipient, List<Long> numbers) {}

  private static final String VIEW =
      "(SELECT d.*, e.id AS event_id, e.type FROM deliveries d JOIN events e USING (sequence)) AS log";

  private final Database database;

  public DeliveryLog(Database database) {
    this.database = database;
  }

  /** Newest first, from just before the cursor. A null filter matches all. */
  public Page<Entry> page(
      @Nullable String recipientId,
      @Nullable String eventId,
      @Nullable DeliveryState state,
      long cursor,
      int limit) {
    // An unknown id becomes the empty one, which no event has.
    String storedId =
        eventId == null ? null : new EventIds(database).findStored(eventId).orElse("");
    return new PageQuery(VIEW)
        .where("event_id", storedId)
        .where("state", state)
        .where("webhook_id", recipientId)
        .newestFirst(database, cursor, limit, DeliveryLog::read);
  }

  /**
   * Sums up the pending deliveries that first failed before this time. For a webhook that a plugin
   * has registered, the time counts from when the delivery was queued, since such a webhook can
   * fall out of use without the merchant knowing.
   */
  public List<Undelivered> failingSince(Instant time) {
    return database
        .sql(
            """
            SELECT webhook_id, COUNT(*), MAX(sequence), COALESCE(MAX(last_outcome), 'not tried') FROM deliveries
            WHERE state = 'pending' AND COALESCE(first_attempt_at, CASE WHEN webhook_id IN (SELECT id FROM plugin_hooks) THEN created_at END) < :time
            GROUP BY webhook_id
            """)
        .bind("time", time)
        .list(
            row ->
                new Undelivered(
                    row.getString(1), row.getLong(2), row.getLong(3), row.getString(4)));
  }

  /**
   * Sums up, for each recipient, the deliveries queued since this time that were given up, and
   * those that are pending if any of them has failed.
   */
  public List<Undelivered> failing(Instant since) {
    return database
        .sql(
            """
            SELECT webhook_id, deliveries, newest, (SELECT last_outcome FROM deliveries WHERE ordinal = totals.tried) FROM (
            SELECT webhook_id, SUM(deliveries) AS deliveries, MAX(newest) AS newest, MAX(tried) AS tried FROM (
              SELECT webhook_id, COUNT(*) AS deliveries, MAX(sequence) AS newest, MAX(CASE WHEN attempts > 0 THEN ordinal END) AS tried
              FROM deliveries WHERE state = 'pending' AND created_at > :since GROUP BY webhook_id HAVING MAX(attempts) > 0
              UNION ALL
              SELECT webhook_id, COUNT(*), MAX(sequence), MAX(ordinal)
              FROM deliveries WHERE state = 'failed' AND created_at > :since GROUP BY webhook_id) AS sums
            GROUP BY webhook_id) AS totals ORDER BY webhook_id
            """)
        .bind("since", since)
        .list(
            row ->
                new Undelivered(
                    row.getString(1), row.getLong(2), row.getLong(3), row.getString(4)));
  }

  /**
   * Sums up some of the deliveries that were given up and not reported. Events about failed
   * deliveries are left out of the sums, or each failed report would cause another.
   */
  public GivenUp unreported() {
    Map<String, Undelivered> sums = new TreeMap<>();
    List<Long> numbers = new ArrayList<>();
    database
        .sql(
            """
            SELECT d.*, e.type FROM deliveries d JOIN events e USING (sequence)
            WHERE d.state = 'failed' AND d.reported = FALSE ORDER BY d.ordinal LIMIT 1000
            """)
        .each(
            row -> {
              numbers.add(row.getLong("ordinal"));
              if (!row.getString("type").startsWith("delivery.")) {
                String id = row.getString("webhook_id");
                long before = sums.containsKey(id) ? sums.get(id).count() : 0;
                sums.put(
                    id,
                    new Undelivered(
                        id, before + 1, row.getLong("sequence"), row.getString("last_outcome")));
              }
            });
    return new GivenUp(List.copyOf(sums.values()), numbers);
  }

  /** Marks these deliveries as reported, except for any that has been queued again meanwhile. */
  public void markReported(List<Long> numbers) {
    database
        .sql(
            "UPDATE deliveries SET reported = TRUE WHERE ordinal = :ordinal AND state || '' = 'failed'")
        .batch(numbers, (sql, number) -> sql.bind("ordinal", number));
  }

  private static Entry read(ResultSet row) throws SQLException {
    // A time of 0 means that it is due at once.
    Instant retryAt =
        row.getLong("next_attempt_at") == 0 ? null : Columns.time(row, "next_attempt_at");
    return new Entry(
        row.getString("webhook_id"),
        EventIds.shown(row.getString("event_id")),
        row.getLong("sequence"),
        EventType.of(row.getString("type")),
        new Progress(
            Columns.constant(row, "state", DeliveryState.class),
            row.getInt("attempts"),
            row.getString("last_outcome"),
            retryAt));
  }
}
