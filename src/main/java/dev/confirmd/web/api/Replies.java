package dev.confirmd.web.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.confirmd.engine.commands.Created;
import dev.confirmd.store.Page;
import io.javalin.http.Context;
import io.javalin.http.HttpStatus;
import java.net.URLEncoder;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The shapes that all routes answer in. */
final class Replies {
  static final String PROBLEM_TYPE = "application/problem+json";
  private static final String RETRY_SECONDS = "2";

  private Replies() {}

  static ObjectNode object() {
    return JsonNodeFactory.instance.objectNode();
  }

  static void json(Context context, JsonNode body) {
    json(context, encode(body));
  }

  static void json(Context context, byte[] encoded) {
    send(context, "application/json", encoded);
  }

  static byte[] encode(JsonNode body) {
    return (body + "\n").getBytes(UTF_8);
  }

  /** Answers once the work is done, on a thread other than the one that did it. */
  static <T> void later(Context context, Supplier<CompletableFuture<T>> work, Consumer<T> answer) {
    context.future(
        () ->
            work.get()
                .whenCompleteAsync(
                    (result, failure) -> {
                      if (failure == null) {
                        answer.accept(result);
                      }
                    }));
  }

  /** 201 for something new, and 200 for a repeat. */
  static void created(Context context, Created<?> created, ObjectNode json) {
    created.warnings().forEach(json.withArrayProperty("warnings")::add);
    context.header(
        "Location",
        context.path().replaceFirst("/$", "")
            + "/"
            + URLEncoder.encode(json.path("id").asText(), UTF_8));
    json(context.status(created.isNew() ? 201 : 200), json);
  }

  static ObjectNode list(Page<JsonNode> page) {
    ObjectNode json = object();
    json.putArray("items").addAll(page.items());
    return json.put("next", Objects.toString(page.next(), null));
  }

  static void problem(Context context, int status, @Nullable String detail) {
    problem(context, status, detail, object());
  }

  static void problem(Context context, int status, @Nullable String detail, ObjectNode more) {
    if (status == 503) {
      context.header("Retry-After", RETRY_SECONDS);
    }
    send(context.status(status), PROBLEM_TYPE, encode(problem(status, detail).setAll(more)));
  }

  static ObjectNode problem(int status, @Nullable String detail) {
    return object()
        .put("type", "about:blank")
        .put("title", HttpStatus.forStatus(status).getMessage())
        .put("status", status)
        .put("detail", detail);
  }

  private static void send(Context context, String type, byte[] body) {
    context
        .contentType(type)
        .header("Cache-Control", "no-store")
        .header("X-Content-Type-Options", "nosniff")
        .result(body);
  }
}
