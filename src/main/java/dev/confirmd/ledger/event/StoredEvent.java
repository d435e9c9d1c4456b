package dev.confirmd.ledger.event;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.util.RawValue;
import com.google.common.base.Splitter;
import com.google.common.collect.Iterables;
import java.io.UncheckedIOException;
import java.nio.CharBuffer;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * An event as it is read back from the store.
 *
 * @param subject in the store's form, which for a payment may be its number
 * @param data a JSON object
 * @param supersededBy for good news, the id of the event that took it back
 */
public record StoredEvent(
    long sequence,
    String id,
    EventType type,
    String subject,
    Instant timestamp,
    String data,
    @Nullable String supersededBy) {
  /** The most payments that an invoice lists. */
  public static final int MAX_LISTED_PAYMENTS = 100;

  private static final String PAYMENTS = ",\"payments\":[";
  private static final ObjectMapper JSON = new ObjectMapper();

  public JsonNode parsedData() {
    try {
      return JSON.readTree(data);
    } catch (JsonProcessingException e) {
      throw new UncheckedIOException(e);
    }
  }

  /**
   * Truncates the list of payments in an invoice event to {@link #MAX_LISTED_PAYMENTS}, because
   * receivers refuse a long body. Only events from before data format 9 can exceed that limit, and
   * any other event is returned unchanged.
   */
  public StoredEvent abridged() {
    // The metadata could contain this text too, but it comes last, so the first match is the real
    // field.
    int key = type.id().startsWith("invoice.") ? data.indexOf(PAYMENTS) : -1;
    if (key < 0) {
      return this;
    }
    int start = key + PAYMENTS.length();
    int end = data.indexOf(']', start);
    Iterable<String> ids = Splitter.on(',').split(CharBuffer.wrap(data, start, end));
    int count = Iterables.size(ids);
    String cut =
        data.substring(0, key)
            + ",\"payment_count\":"
            + count
            + PAYMENTS
            + String.join(",", Iterables.limit(ids, MAX_LISTED_PAYMENTS))
            + data.substring(end);
    return count <= MAX_LISTED_PAYMENTS ? this : withData(cut);
  }

  public StoredEvent withData(String json) {
    return new StoredEvent(sequence, id, type, subject, timestamp, json, supersededBy);
  }

  /** As a webhook's body. */
  public String text() {
    return toJson().toString();
  }

  public ObjectNode toJson() {
    ObjectNode json =
        JsonNodeFactory.instance
            .objectNode()
            .put("id", id)
            .put("sequence", sequence)
            .put("type", type.id())
            .put("timestamp", timestamp.toString());
    if (supersededBy != null) {
      json.put("superseded_by", supersededBy);
    }
    return json.putRawValue("data", new RawValue(data));
  }
}
