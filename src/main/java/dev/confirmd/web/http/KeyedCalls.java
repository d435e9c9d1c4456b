package dev.confirmd.web.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Semaphore;
import org.eclipse.jetty.http.HttpURI;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import org.jspecify.annotations.Nullable;

/**
 * Serves a {@link KeyedApi}. Callers with a key get a thread of their own, since a shop's server
 * may call while it handles a webhook, and must not wait behind the customers.
 */
final class KeyedCalls implements AutoCloseable {
  /**
   * A call counts until its reply has been written, so this bounds the memory that replies take.
   */
  private static final int MAX_IN_HAND = 128;

  private final KeyedApi api;
  private final PacedThread worker = new PacedThread("plugins", MAX_IN_HAND);
  private final Semaphore room = new Semaphore(MAX_IN_HAND);

  KeyedCalls(KeyedApi api) {
    this.api = api;
  }

  boolean serves(String path) {
    return api.serves(path);
  }

  /**
   * Schedules a request that has a valid key, and returns empty. For a request without one, or over
   * the limit, it returns a task for the visitors' thread.
   */
  Optional<Runnable> take(Request request, Response response, Callback done) {
    if (!api.admits(authorization(request))) {
      return Optional.of(() -> answer(request, null, response, done));
    }
    if (!room.tryAcquire()) {
      return Optional.of(() -> api.busy().send(response, done));
    }
    Callback freeing = Callback.from(done, () -> room.release());
    var unused =
        Bodies.read(request, KeyedApi.MAX_BODY_BYTES)
            .whenComplete(
                (body, failure) -> {
                  if (!worker.offer(
                      () ->
                          answer(
                              request,
                              failure == null ? new String(body, UTF_8) : null,
                              response,
                              freeing))) {
                    api.busy().send(response, freeing);
                  }
                });
    return Optional.empty();
  }

  private void answer(Request request, @Nullable String body, Response response, Callback done) {
    HttpURI uri = request.getHttpURI();
    var unused =
        api.answer(
                new KeyedApi.Call(
                    request.getMethod(),
                    uri.getPath(),
                    new Query(uri.getQuery()),
                    authorization(request),
                    body))
            .thenAccept(answer -> answer.send(response, done));
  }

  private static String authorization(Request request) {
    return Objects.toString(request.getHeaders().get("Authorization"), "");
  }

  @Override
  public void close() {
    worker.close();
  }
}
