package dev.confirmd.web.btcpay;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.base.Splitter;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Fields;
import dev.confirmd.text.Parse;
import dev.confirmd.text.Show;
import dev.confirmd.web.http.Bodies;
import dev.confirmd.web.http.KeyedApi;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A plugin's JSON object. Nulls count as absent, and unknown fields are ignored. A path is a list
 * of field names separated by dots, and a name matches in any letter case.
 */
final class RequestBody {
  private final JsonNode json;

  RequestBody(@Nullable String text) {
    if (text == null) {
      throw ApiError.of(
          413,
          "generic-error",
          "The body is over the limit of " + KeyedApi.MAX_BODY_BYTES + " bytes, or was cut short.");
    }
    try {
      json = Bodies.JSON.readTree(text);
    } catch (JsonProcessingException | NumberFormatException e) {
      throw ApiError.of(400, "generic-error", "The body is not valid JSON, or is nested too deep.");
    }
    if (!json.isObject()) {
      throw ApiError.of(400, "generic-error", "The body must be a JSON object.");
    }
  }

  private JsonNode at(String path) {
    JsonNode node = json;
    for (String name : Splitter.on('.').split(path)) {
      node =
          node.has(name)
              ? node.path(name)
              : node.propertyStream()
                  .filter(field -> field.getKey().equalsIgnoreCase(name))
                  .map(Map.Entry::getValue)
                  .findFirst()
                  .orElse(node.path(name));
    }
    return node;
  }

  boolean has(String path) {
    return !at(path).isMissingNode() && !at(path).isNull();
  }

  <T> Optional<T> get(String path, Function<String, T> parser) {
    if (at(path).isContainerNode()) {
      throw ApiError.in(path, "a single value belongs here");
    }
    try {
      return Optional.of(Parse.trim(at(path).asText("")))
          .filter(text -> !text.isEmpty())
          .map(parser);
    } catch (BadInput e) {
      throw ApiError.in(path, Show.cause(e));
    }
  }

  <T> T require(String path, Function<String, T> parser) {
    return get(path, parser).orElseThrow(() -> ApiError.in(path, "it is missing"));
  }

  /**
   * Reads an array, or an object's values, since PHP encodes a list with a removed item as an
   * object.
   */
  List<String> list(String path) {
    return at(path).valueStream().map(JsonNode::asText).toList();
  }

  /** Returns a scalar as text, or an empty string for anything else. */
  String text(String path) {
    return at(path).asText("");
  }

  /**
   * Returns the metadata as JSON. An empty array is accepted, since PHP encodes an empty object
   * that way.
   */
  String metadata() {
    JsonNode metadata = at("metadata");
    if (metadata.isEmpty() && metadata.asText("").isEmpty()) {
      return "{}";
    }
    String text = metadata.toString();
    if (!metadata.isObject()
        || text.getBytes(UTF_8).length > Fields.MAX_METADATA_BYTES
        || !UTF_8.newEncoder().canEncode(text)) {
      throw ApiError.in(
          "metadata",
          "an object of up to "
              + Fields.MAX_METADATA_BYTES
              + " bytes of whole characters belongs here");
    }
    return text;
  }
}
