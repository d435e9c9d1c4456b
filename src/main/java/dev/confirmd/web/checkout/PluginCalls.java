package dev.confirmd.web.checkout;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.Semaphore;
import org.eclipse.jetty.http.HttpURI;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.util.Promise;
import org.eclipse.jetty.util.thread.Invocable.InvocationType;
import org.jspecify.annotations.Nullable;

/**
 * Serves the plugins' API. Those who have a key get a thread of their own, since a plugin acts on
 * what it reads during a delivery, and must not wait behind the customers.
 */
final class PluginCalls implements AutoCloseable {
  /** Until their replies have been written, which bounds the memory that those take. */
  private static final int MAX_IN_HAND = 128;

  private final PluginApi api;
  private final PacedThread worker = new PacedThread("plugins", MAX_IN_HAND);
  private final Semaphore room = new Semaphore(MAX_IN_HAND);

  PluginCalls(PluginApi api) {
    this.api = api;
  }

  boolean serves(String path) {
    return api.serves(path);
  }

  /** Returns the work for the visitors' thread, unless it has taken the request itself. */
  Optional<Runnable> take(Request request, Response response, Callback done) {
    if (!api.admits(authorization(request))) {
      return Optional.of(() -> answer(request, null, response, done));
    }
    if (!room.tryAcquire()) {
      return Optional.of(() -> api.busy().send(response, done));
    }
    Callback freeing = Callback.from(done, () -> room.release());
    Content.Source.asByteArrayAsync(
        request,
        PluginApi.MAX_BODY_BYTES,
        Promise.Invocable.from(
            InvocationType.NON_BLOCKING,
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
            }));
    return Optional.empty();
  }

  private void answer(Request request, @Nullable String body, Response response, Callback done) {
    HttpURI uri = request.getHttpURI();
    var unused =
        api.answer(
                new PluginApi.Call(
                    request.getMethod(),
                    uri.getPath(),
                    Objects.toString(uri.getQuery(), ""),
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
