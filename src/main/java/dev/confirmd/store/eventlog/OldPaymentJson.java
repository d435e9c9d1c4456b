package dev.confirmd.store.eventlog;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonToken;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.confirmd.ledger.event.EventData;
import dev.confirmd.ledger.event.PaymentText;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.HashMap;
import java.util.Map;

/**
 * Cuts a payment's event from before data format 8 into the pieces that a new event is written in.
 */
final class OldPaymentJson {
  private static final ObjectMapper JSON = new ObjectMapper();

  /** Where a field lies in the text, with the comma before it. */
  private record Field(int start, int valueStart, int end, JsonNode value) {}

  private OldPaymentJson() {}

  /**
   * Splits the JSON into pieces, or returns it whole if the pieces would not reproduce it exactly.
   */
  static EventData cut(String json) {
    Map<String, Field> fields = fieldsOf(json);
    Field state = fields.get("state");
    Field firstSeen = fields.get("first_seen_at");
    Field blocks = fields.get("blocks");
    if (state == null
        || firstSeen == null
        || blocks == null
        || state.end() > firstSeen.start()
        || firstSeen.end() > blocks.start()) {
      return new EventData.Whole(json);
    }
    String list = json.substring(blocks.valueStart(), blocks.end());
    boolean mined = !blocks.value().isEmpty();
    PaymentText pieces =
        new PaymentText(
            json.substring(0, state.start()),
            json.substring(firstSeen.start(), firstSeen.end()),
            json.substring(state.start(), firstSeen.start())
                + PaymentText.FIRST_SEEN
                + json.substring(firstSeen.end(), blocks.valueStart())
                + (mined ? PaymentText.BLOCKS : list)
                + json.substring(blocks.end()),
            mined
                ? new PaymentText.BlockList(
                    blocks.value().path(0).path("height").asInt(), blocks.value().size(), list)
                : null);
    return pieces.body().startsWith(",") && pieces.text().equals(json)
        ? pieces
        : new EventData.Whole(json);
  }

  private static Map<String, Field> fieldsOf(String json) {
    Map<String, Field> fields = new HashMap<>();
    try (JsonParser parser = JSON.createParser(json.toCharArray())) {
      parser.nextToken();
      while (parser.nextToken() == JsonToken.FIELD_NAME) {
        String name = parser.currentName();
        int start = (int) parser.currentTokenLocation().getCharOffset() - 1;
        parser.nextToken();
        int valueStart = (int) parser.currentTokenLocation().getCharOffset();
        JsonNode value = JSON.readTree(parser);
        fields.put(
            name,
            new Field(start, valueStart, (int) parser.currentLocation().getCharOffset(), value));
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    return fields;
  }
}
