package dev.confirmd.webhook;

import static java.util.stream.Collectors.joining;

import com.standardwebhooks.exceptions.EmptyWebhookSecretException;
import com.standardwebhooks.exceptions.WebhookSigningException;
import dev.confirmd.event.StoredEvent;
import dev.confirmd.outbound.HttpCalls;
import dev.confirmd.outbound.Reply;
import dev.confirmd.text.Secret;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;

/** Makes signed requests, as Standard Webhooks 1.0 describes. */
final class Sender implements AutoCloseable {
  private final Duration timeout;
  private final Map<Webhook, HttpCalls> calls = new ConcurrentHashMap<>();

  Sender(Duration timeout) {
    this.timeout = timeout;
  }

  /** The future always completes normally, and within the timeout. */
  CompletableFuture<Reply> send(Webhook webhook, StoredEvent event) {
    return send(webhook, event.id(), event.text());
  }

  CompletableFuture<Reply> send(Webhook webhook, String id, String body) {
    // The receiver holds this against its own clock, so it is the system's, not the chain's.
    Instant now = Clock.systemUTC().instant();
    Map<String, String> headers =
        Map.of(
            "webhook-id",
            id,
            "webhook-timestamp",
            Long.toString(now.getEpochSecond()),
            "webhook-signature",
            webhook.secrets().stream()
                .map(secret -> sign(secret, id, now, body))
                .collect(joining(" ")));
    return calls
        .computeIfAbsent(
            webhook, unused -> new HttpCalls("webhook request", timeout, webhook.authorities()))
        .post(webhook.url(), headers, "application/json", body);
  }

  private static String sign(Secret secret, String id, Instant now, String body) {
    try {
      return new com.standardwebhooks.Webhook(secret.reveal()).sign(id, now.getEpochSecond(), body);
    } catch (EmptyWebhookSecretException | WebhookSigningException e) {
      throw new IllegalStateException("cannot sign a webhook", e);
    }
  }

  /** Breaks off the requests that are on their way. */
  @Override
  public void close() {
    calls.values().forEach(HttpCalls::close);
  }
}
