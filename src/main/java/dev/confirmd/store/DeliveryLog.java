package dev.confirmd.store;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.Locale;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** What became of each event at each webhook, for people to read. */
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
    PageQuery listing =
        new PageQuery(VIEW)
            .where("event_id", eventId)
            .where("state", state == null ? null : state.name().toLowerCase(Locale.ROOT))
            .where("webhook_id", webhookId);
    return listing.newestFirst(database, cursor, limit, DeliveryLog::json);
  }

  private static JsonNode json(ResultSet row) throws SQLException {
    // A time of 0 means "as soon as it may go".
    Instant retryAt =
        row.getLong("next_attempt_at") == 0 ? null : Database.time(row, "next_attempt_at");
    return JsonNodeFactory.instance
        .objectNode()
        .put("webhook_id", row.getString("webhook_id"))
        .put("event_id", row.getString("event_id"))
        .put("sequence", row.getLong("sequence"))
        .put("type", row.getString("type"))
        .put("state", row.getString("state"))
        .put("attempts", row.getInt("attempts"))
        .put("last_outcome", row.getString("last_outcome"))
        .put("next_attempt_at", Objects.toString(retryAt, null));
  }
}
