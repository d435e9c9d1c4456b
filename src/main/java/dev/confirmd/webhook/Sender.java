package dev.confirmd.webhook;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.base.Throwables;
import com.standardwebhooks.Webhook;
import com.standardwebhooks.exceptions.EmptyWebhookSecretException;
import com.standardwebhooks.exceptions.WebhookSigningException;
import dev.confirmd.status.Version;
import dev.confirmd.store.Event;
import dev.confirmd.text.Secret;
import dev.confirmd.text.Show;
import java.net.ConnectException;
import java.net.http.HttpClient;
import java.net.http.HttpRequest;
import java.nio.channels.UnresolvedAddressException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** Makes one signed request, as Standard Webhooks 1.0 describes. */
final class Sender {
  private final Duration timeout;
  private final HttpClient client =
      HttpClient.newBuilder()
          .version(HttpClient.Version.HTTP_1_1)
          .followRedirects(HttpClient.Redirect.NEVER)
          .proxy(HttpClient.Builder.NO_PROXY)
          .build();

  Sender(Duration timeout) {
    this.timeout = timeout;
  }

  /** The future always completes normally, and within the timeout. */
  CompletableFuture<Reply> send(Endpoint endpoint, Event event) {
    return send(endpoint, event.id(), event.toJson().toString());
  }

  CompletableFuture<Reply> send(Endpoint endpoint, String id, String body) {
    // The receiver holds this against its own clock, so it is the system's, not the chain's.
    Instant now = Clock.systemUTC().instant();

    HttpRequest request =
        HttpRequest.newBuilder(endpoint.url())
            .header("Content-Type", "application/json")
            .header("User-Agent", "confirmd/" + Version.CURRENT)
            .header("webhook-id", id)
            .header("webhook-timestamp", Long.toString(now.getEpochSecond()))
            .header(
                "webhook-signature",
                endpoint.secrets().stream()
                    .map(secret -> sign(secret, id, now, body))
                    .collect(joining(" ")))
            .POST(HttpRequest.BodyPublishers.ofString(body))
            .build();
    // The status decides. What becomes of the reply's body after it does not matter.
    AtomicReference<@Nullable Reply> reply = new AtomicReference<>();
    CompletableFuture<?> exchange =
        client.sendAsync(
            request,
            head -> {
              reply.set(Reply.of(head.statusCode(), head.headers(), Clock.systemUTC().instant()));
              return new CappedBody();
            });
    return exchange
        .copy()
        .orTimeout(timeout.toMillis(), TimeUnit.MILLISECONDS)
        .handle(
            (unused, failure) -> {
              if (failure != null) {
                exchange.cancel(true);
              }
              Reply answered = reply.get();
              return answered != null ? answered : Reply.failed(describe(requireNonNull(failure)));
            });
  }

  private String describe(Throwable failure) {
    if (failure instanceof TimeoutException) {
      return "no answer in " + Show.duration(timeout);
    }
    if (failure.getCause() instanceof ConnectException refused) {
      return Throwables.getRootCause(refused) instanceof UnresolvedAddressException
          ? "its host name does not resolve"
          : "cannot connect";
    }
    return Show.cause(failure);
  }

  private static String sign(Secret secret, String id, Instant now, String body) {
    try {
      return new Webhook(secret.reveal()).sign(id, now.getEpochSecond(), body);
    } catch (EmptyWebhookSecretException | WebhookSigningException e) {
      throw new IllegalStateException("cannot sign a webhook", e);
    }
  }
}
