package dev.confirmd.web.api;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import dev.confirmd.engine.commands.Created;
import dev.confirmd.engine.commands.Refusal;
import dev.confirmd.store.db.Page;
import dev.confirmd.store.db.StoreFailure;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Show;
import java.net.URLEncoder;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.Executor;
import java.util.concurrent.Executors;
import java.util.function.Consumer;
import org.eclipse.jetty.http.HttpStatus;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The reply formats that all routes share. */
final class Replies {
  static final String PROBLEM_TYPE = "application/problem+json";
  private static final Logger log = LoggerFactory.getLogger(Replies.class);
  private static final String RETRY_SECONDS = "2";

  /** The names that RFC 9110 gives these codes, where Jetty has older ones. */
  private static final Map<Integer, String> TITLES =
      Map.of(413, "Content Too Large", 500, "Internal Server Error");

  /**
   * A slow client holds one of these threads. Java's default executor would start a new thread for
   * every reply, on a machine with two cores.
   */
  private static final Executor LATER =
      Executors.newCachedThreadPool(
          new ThreadFactoryBuilder().setNameFormat("reply-%d").setDaemon(true).build());

  private Replies() {}

  static ObjectNode object() {
    return JsonNodeFactory.instance.objectNode();
  }

  static void json(Call call, JsonNode body) {
    json(call, encode(body));
  }

  static void json(Call call, byte[] encoded) {
    send(call, "application/json", encoded);
  }

  static byte[] encode(JsonNode body) {
    return (body + "\n").getBytes(UTF_8);
  }

  /** Answers once the work is done, on a thread other than the one that did it. */
  static <T> void later(Call call, CompletableFuture<T> work, Consumer<T> answer) {
    var unused =
        work.whenCompleteAsync(
            (result, failure) -> guard(call, () -> answer.accept(work.join())), LATER);
  }

  /** Runs work that answers the call, and answers with an error if the work fails. */
  static void guard(Call call, Runnable work) {
    try {
      work.run();
    } catch (RuntimeException | Error e) {
      fail(call, e instanceof CompletionException ? requireNonNull(e.getCause()) : e);
    }
  }

  private static void fail(Call call, Throwable failure) {
    if (failure instanceof HttpError error) {
      problem(call, error.status, error.getMessage());
    } else if (failure instanceof Refusal refusal) {
      problem(call, statusOf(refusal), refusal.getMessage());
    } else if (failure instanceof BadInput) {
      problem(call, 400, failure.getMessage());
    } else if (failure instanceof StoreFailure) {
      log.warn("{} {} failed: {}", call.method(), Show.quoted(call.path()), Show.cause(failure));
      problem(
          call,
          503,
          "The database failed. A change may or may not have been made, and is safe to repeat under the same id.");
    } else {
      log.error("{} {} failed", call.method(), Show.quoted(call.path()), failure);
      problem(call, 500, "The log has the cause.");
    }
  }

  private static int statusOf(Refusal refusal) {
    return switch (refusal.reason()) {
      case NOT_FOUND -> 404;
      case CONFLICT -> 409;
      case UNAVAILABLE, CATCHING_UP -> 503;
    };
  }

  /** 201 for something new, and 200 for a repeat. */
  static void created(Call call, Created<?> created, ObjectNode json) {
    created.warnings().forEach(json.withArrayProperty("warnings")::add);
    call.setHeader(
        "Location",
        call.path().replaceFirst("/$", "")
            + "/"
            + URLEncoder.encode(json.path("id").asText(), UTF_8));
    json(call.status(created.isNew() ? 201 : 200), json);
  }

  static ObjectNode list(Page<JsonNode> page) {
    ObjectNode json = object();
    json.putArray("items").addAll(page.items());
    return json.put("next", Objects.toString(page.next(), null));
  }

  static void problem(Call call, int status, @Nullable String detail) {
    problem(call, status, detail, object());
  }

  static void problem(Call call, int status, @Nullable String detail, ObjectNode more) {
    if (status == 503) {
      call.setHeader("Retry-After", RETRY_SECONDS);
    }
    send(call.status(status), PROBLEM_TYPE, encode(problem(status, detail).setAll(more)));
  }

  static ObjectNode problem(int status, @Nullable String detail) {
    return object()
        .put("type", "about:blank")
        .put("title", TITLES.getOrDefault(status, HttpStatus.getMessage(status)))
        .put("status", status)
        .put("detail", detail);
  }

  private static void send(Call call, String type, byte[] body) {
    call.setHeader("Cache-Control", "no-store")
        .setHeader("X-Content-Type-Options", "nosniff")
        .send(type, body);
  }
}
