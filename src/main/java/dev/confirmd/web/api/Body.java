package dev.confirmd.web.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.core.JsonLocation;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.core.StreamReadFeature;
import com.fasterxml.jackson.core.exc.StreamConstraintsException;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectReader;
import com.fasterxml.jackson.databind.ObjectWriter;
import com.fasterxml.jackson.databind.cfg.JsonNodeFeature;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Fields;
import dev.confirmd.text.Parse;
import dev.confirmd.text.UnknownKey;
import dev.confirmd.web.http.Bodies;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;

/**
 * A request's JSON object. Its errors never quote the body, which may hold a key sent by mistake.
 */
final class Body implements Fields {
  private static final ObjectReader READER =
      Bodies.JSON.reader().with(StreamReadFeature.STRICT_DUPLICATE_DETECTION);

  // Keys are sorted, so that two requests that differ only in their order are the same request.
  private static final ObjectWriter WRITER =
      Bodies.JSON.writer().with(JsonNodeFeature.WRITE_PROPERTIES_SORTED);

  private final JsonNode json;

  Body(Call call, List<String> keys) {
    byte[] bytes = call.body();
    json = bytes.length == 0 ? Replies.object() : parse(bytes);
    if (!json.isObject()) {
      throw fault("the body must be a JSON object, with these keys: " + String.join(", ", keys));
    }
    json.fieldNames()
        .forEachRemaining(
            key -> {
              if (!keys.contains(key)) {
                throw fault(UnknownKey.complaint(key, keys));
              }
            });
  }

  private static JsonNode parse(byte[] bytes) {
    try {
      return READER.readTree(bytes);
    } catch (StreamConstraintsException e) {
      throw new BadInput(
          "the body is nested over "
              + MAX_NESTING
              + " deep, or has a huge key or number: flatten it");
    } catch (IOException | NumberFormatException e) {
      JsonLocation at = e instanceof JsonProcessingException invalid ? invalid.getLocation() : null;
      String fault =
          Objects.toString(e.getMessage(), "").startsWith("Duplicate")
              ? "the body repeats a key"
              : "the body is not valid JSON in UTF-8";
      throw new BadInput(
          fault
              + (at == null ? "" : ", at line " + at.getLineNr() + ", column " + at.getColumnNr()));
    }
  }

  @Override
  public <T> Optional<T> get(String key, Function<String, T> parser) {
    if (json.path(key).isContainerNode()) {
      throw fault(key + ": a single value belongs here, not an array or an object");
    }
    return json.hasNonNull(key)
        ? Optional.of(Parse.named(key, Parse.trim(json.path(key).asText()), parser))
        : Optional.empty();
  }

  @Override
  public <T> Optional<T> document(String key, Function<String, T> parser) {
    return json.path(key).isContainerNode()
        ? Optional.of(Parse.named(key, json.path(key).toString(), parser))
        : get(key, parser);
  }

  /** A duration as people write it, or a JSON number of seconds. */
  Optional<Duration> duration(String key, Function<String, Duration> parser) {
    return get(key, text -> parser.apply(json.path(key).isNumber() ? text + "s" : text))
        .map(value -> value.truncatedTo(ChronoUnit.MILLIS));
  }

  @Override
  public String metadata() {
    if (!json.hasNonNull("metadata")) {
      return "{}";
    }
    if (!json.path("metadata").isObject()) {
      throw fault("metadata: an object belongs here, such as {\"order\": 7}");
    }
    String text;
    try {
      text = WRITER.writeValueAsString(json.path("metadata"));
    } catch (JsonProcessingException e) {
      throw new UncheckedIOException(e);
    }
    if (text.getBytes(UTF_8).length > MAX_METADATA_BYTES) {
      throw fault(
          "metadata: this is over "
              + MAX_METADATA_BYTES
              + " bytes as JSON: keep a reference here, and the rest in the shop");
    }
    if (!UTF_8.newEncoder().canEncode(text)) {
      throw fault(
          "metadata: a string has half of a surrogate pair: do not cut text inside a character");
    }
    return text;
  }

  @Override
  public BadInput fault(String message) {
    return new BadInput(message);
  }
}
