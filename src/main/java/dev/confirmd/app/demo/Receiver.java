package dev.confirmd.app.demo;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.standardwebhooks.exceptions.EmptyWebhookSecretException;
import com.standardwebhooks.exceptions.WebhookVerificationException;
import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpServer;
import dev.confirmd.ledger.event.EventType;
import dev.confirmd.outbound.webhook.Webhook;
import dev.confirmd.text.HostPort;
import dev.confirmd.text.Secret;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.security.SecureRandom;
import java.util.Base64;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.ToIntFunction;

/**
 * A shop's webhook receiver on loopback. It accepts only events whose signature the Standard
 * Webhooks library verifies.
 */
public final class Receiver implements AutoCloseable {
  private static final ObjectMapper JSON = new ObjectMapper();

  private final Secret secret;
  private final HttpServer server;
  private final ExecutorService threads = Executors.newCachedThreadPool();

  /**
   * Starts the receiver.
   *
   * @param onEvent handles an event, and returns the HTTP status to answer with
   */
  public Receiver(ToIntFunction<JsonNode> onEvent) throws IOException {
    byte[] key = new byte[32];
    new SecureRandom().nextBytes(key);
    secret = new Secret("whsec_" + Base64.getEncoder().encodeToString(key));
    server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.setExecutor(threads);
    server.createContext(
        "/hook",
        exchange -> {
          try (exchange) {
            String body = new String(exchange.getRequestBody().readAllBytes(), UTF_8);
            exchange.sendResponseHeaders(
                isSigned(body, exchange.getRequestHeaders())
                    ? onEvent.applyAsInt(JSON.readTree(body))
                    : 401,
                -1);
          }
        });
    server.start();
  }

  /** The configuration that sends every event here. */
  public Webhook webhook() {
    HostPort address =
        new HostPort(
            server.getAddress().getAddress().getHostAddress(), server.getAddress().getPort());
    return new Webhook(
        "shop",
        URI.create("http://" + address + "/hook"),
        List.of(secret),
        Set.of(EventType.values()));
  }

  private boolean isSigned(String body, Headers headers) {
    try {
      new com.standardwebhooks.Webhook(secret.reveal()).verify(body, headers);
      return true;
    } catch (WebhookVerificationException | EmptyWebhookSecretException e) {
      return false;
    }
  }

  @Override
  public void close() {
    server.stop(0);
    threads.shutdownNow();
  }
}
