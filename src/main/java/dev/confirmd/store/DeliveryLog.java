package dev.confirmd.store;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import dev.confirmd.ledger.event.Undelivered;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** What became of each event at each webhook, for people and the alarms to read. */
public final class DeliveryLog {
  /** Where a delivery stands. */
  public enum DeliveryState {
    PENDING,
    DELIVERED,
    FAILED,
    SUPERSEDED
  }

  private static final String VIEW =
      "(SELECT d.*, e.id AS event_id, e.type FROM deliveries d JOIN events e USING (sequence)) AS log";

  private final Database database;

  DeliveryLog(Database database) {
    this.database = database;
  }

  /** Newest first, from just before the cursor. A null filter matches all. */
  public Page<JsonNode> page(
      @Nullable String webhookId,
      @Nullable String eventId,
      @Nullable DeliveryState state,
      long cursor,
      int limit) {
    // No event has the empty id.
    String storedId =
        eventId == null ? null : new EventIds(database).findStored(eventId).orElse("");
    PageQuery listing =
        new PageQuery(VIEW)
            .where("event_id", storedId)
            .where("state", state == null ? null : state.name().toLowerCase(Locale.ROOT))
            .where("webhook_id", webhookId);
    return listing.newestFirst(database, cursor, limit, DeliveryLog::json);
  }

  /**
   * Sums up those that are still tried, and first failed before this time. A plugin's count from
   * when they were made, since its webhook may be out of use without the merchant's knowing.
   */
  public List<Undelivered> failingSince(Instant time) {
    return database.list(
        "SELECT webhook_id, COUNT(*), MAX(sequence), COALESCE(MAX(last_outcome), 'not tried') FROM deliveries WHERE state = 'pending' AND COALESCE(first_attempt_at, CASE WHEN webhook_id IN (SELECT id FROM plugin_hooks) THEN created_at END) < ? GROUP BY webhook_id",
        row -> new Undelivered(row.getString(1), row.getLong(2), row.getLong(3), row.getString(4)),
        time.toEpochMilli());
  }

  /**
   * Sums up some of what has been given up, which it will not return again. It leaves out the news
   * of a failure, which would otherwise breed.
   */
  public List<Undelivered> takeGivenUp() {
    return database.call(
        () -> {
          Map<String, Undelivered> sums = new TreeMap<>();
          List<Long> taken = new ArrayList<>();
          database.each(
              """
              SELECT d.*, e.type FROM deliveries d JOIN events e USING (sequence)
              WHERE d.state = 'failed' AND d.reported = FALSE ORDER BY d.ordinal LIMIT 1000
              """,
              row -> {
                taken.add(row.getLong("ordinal"));
                if (!row.getString("type").startsWith("delivery.")) {
                  String id = row.getString("webhook_id");
                  long before = sums.containsKey(id) ? sums.get(id).count() : 0;
                  sums.put(
                      id,
                      new Undelivered(
                          id, before + 1, row.getLong("sequence"), row.getString("last_outcome")));
                }
              });
          database.batch(
              "UPDATE deliveries SET reported = TRUE WHERE ordinal = ?", taken, Database::values);
          return List.copyOf(sums.values());
        });
  }

  private static JsonNode json(ResultSet row) throws SQLException {
    // A time of 0 means "as soon as it may go".
    Instant retryAt =
        row.getLong("next_attempt_at") == 0 ? null : Database.time(row, "next_attempt_at");
    return JsonNodeFactory.instance
        .objectNode()
        .put("webhook_id", row.getString("webhook_id"))
        .put("event_id", EventIds.shown(row.getString("event_id")))
        .put("sequence", row.getLong("sequence"))
        .put("type", row.getString("type"))
        .put("state", row.getString("state"))
        .put("attempts", row.getInt("attempts"))
        .put("last_outcome", row.getString("last_outcome"))
        .put("next_attempt_at", Objects.toString(retryAt, null));
  }
}
