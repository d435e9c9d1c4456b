package dev.confirmd.outbound.webhook;

import com.google.common.collect.Iterables;
import dev.confirmd.outbound.http.HttpCalls;
import dev.confirmd.outbound.http.Reply;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;

/**
 * Posts events. Each future completes normally, and within the timeout for each of its requests.
 */
final class Sender implements AutoCloseable {
  private final Duration timeout;
  private final Map<List<X509Certificate>, HttpCalls> calls = new ConcurrentHashMap<>();

  Sender(Duration timeout) {
    this.timeout = timeout;
  }

  /** Sends one event's requests in order, until one fails. */
  CompletableFuture<Reply> send(Endpoint endpoint, List<Endpoint.Post> posts) {
    CompletableFuture<Reply> last = post(endpoint, posts.get(0));
    for (Endpoint.Post next : Iterables.skip(posts, 1)) {
      last =
          last.thenCompose(
              reply ->
                  reply.delivered()
                      ? post(endpoint, next)
                      : CompletableFuture.completedFuture(reply));
    }
    return last;
  }

  CompletableFuture<Reply> send(Webhook webhook, String id, String body) {
    return post(webhook, webhook.signed(id, body));
  }

  private CompletableFuture<Reply> post(Endpoint endpoint, Endpoint.Post post) {
    return calls
        .computeIfAbsent(
            endpoint.authorities(),
            authorities -> new HttpCalls("webhook request", timeout, authorities))
        .post(post.url(), post.headers(), "application/json", post.body())
        .thenApply(HttpCalls.Answer::reply);
  }

  /** Aborts the requests in flight. */
  @Override
  public void close() {
    calls.values().forEach(HttpCalls::close);
  }
}
