package dev.confirmd.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.confirmd.store.Page;
import io.javalin.http.Context;
import io.javalin.http.HttpStatus;
import java.util.Objects;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The shapes that all routes answer in. */
final class Replies {
  private Replies() {}

  static ObjectNode object() {
    return JsonNodeFactory.instance.objectNode();
  }

  static void json(Context context, JsonNode body) {
    send(context, "application/json", body);
  }

  static <T> ObjectNode list(Page<T> page, Function<T, JsonNode> item) {
    ObjectNode json = object();
    json.putArray("items").addAll(page.items().stream().map(item).toList());
    return json.put("next", Objects.toString(page.next(), null));
  }

  static void problem(Context context, int status, @Nullable String detail) {
    ObjectNode json =
        object()
            .put("type", "about:blank")
            .put("title", HttpStatus.forStatus(status).getMessage())
            .put("status", status)
            .put("detail", detail);
    send(context.status(status), "application/problem+json", json);
  }

  private static void send(Context context, String type, JsonNode body) {
    context
        .contentType(type)
        .header("Cache-Control", "no-store")
        .header("X-Content-Type-Options", "nosniff")
        .result((body + "\n").getBytes(UTF_8));
  }
}
