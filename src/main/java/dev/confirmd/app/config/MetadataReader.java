package dev.confirmd.app.config;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.util.RawValue;
import dev.confirmd.text.Fields;
import java.util.regex.Pattern;
import org.snakeyaml.engine.v2.nodes.MappingNode;
import org.snakeyaml.engine.v2.nodes.SequenceNode;

/** Turns a watch's metadata into the JSON that its payments carry. */
final class MetadataReader {
  private static final int MAX_BYTES = Fields.MAX_METADATA_BYTES;
  private static final int MAX_NESTING = Fields.MAX_NESTING;
  private static final Pattern JSON_LITERAL =
      Pattern.compile("true|false|-?(0|[1-9]\\d*)(\\.\\d+)?");

  private final Value whole;
  private int values;

  private MetadataReader(Value whole) {
    this.whole = whole;
  }

  static String json(Value value) {
    MetadataReader metadata = new MetadataReader(value);
    String json = metadata.object(value, 1).toString();
    metadata.requireWithin(json.getBytes(UTF_8).length);
    return json;
  }

  private ObjectNode object(Value value, int depth) {
    ObjectNode json = JsonNodeFactory.instance.objectNode();
    value.entries().forEach((key, entry) -> json.set(key, convert(entry.value(), depth + 1)));
    return json;
  }

  private JsonNode convert(Value value, int depth) {
    // Count the values, since YAML aliases can expand a few lines into a huge or endless tree.
    requireWithin(++values);
    if (depth > MAX_NESTING) {
      throw whole.fault("this is nested over " + MAX_NESTING + " deep: flatten it");
    }
    JsonNodeFactory json = JsonNodeFactory.instance;
    if (value.node() instanceof MappingNode) {
      return object(value, depth);
    }
    if (value.node() instanceof SequenceNode) {
      return json.arrayNode()
          .addAll(value.items().stream().map(item -> convert(item, depth + 1)).toList());
    }
    if (value.isBlank()) {
      return json.nullNode();
    }
    // A value becomes a number or boolean only if JSON spells it the same way, so an order
    // number such as 007 stays a string.
    String text = value.text();
    requireWithin(text.length());
    return value.isUnquoted() && JSON_LITERAL.matcher(text).matches()
        ? json.rawValueNode(new RawValue(text))
        : json.textNode(text);
  }

  private void requireWithin(int bytes) {
    if (bytes > MAX_BYTES) {
      throw whole.fault(
          "this is over "
              + MAX_BYTES
              + " bytes as JSON: keep a reference here, and the rest in the shop");
    }
  }
}
