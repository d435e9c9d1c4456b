package dev.confirmd.event;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.util.RawValue;
import java.io.UncheckedIOException;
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
  private static final ObjectMapper JSON = new ObjectMapper();

  public JsonNode parsedData() {
    try {
      return JSON.readTree(data);
    } catch (JsonProcessingException e) {
      throw new UncheckedIOException(e);
    }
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
