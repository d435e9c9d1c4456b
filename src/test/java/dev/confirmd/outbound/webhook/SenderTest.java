package dev.confirmd.outbound.webhook;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.Headers;
import com.sun.net.httpserver.HttpHandler;
import com.sun.net.httpserver.HttpServer;
import com.sun.net.httpserver.HttpsConfigurator;
import com.sun.net.httpserver.HttpsServer;
import dev.confirmd.ledger.event.EventType;
import dev.confirmd.ledger.event.StoredEvent;
import dev.confirmd.outbound.http.Reply;
import dev.confirmd.testing.Certificate;
import dev.confirmd.testing.Configs;
import dev.confirmd.text.Secret;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Base64;
import java.util.List;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class SenderTest {
  private static final StoredEvent EVENT =
      new StoredEvent(
          7, "evt_1", EventType.PAYMENT_SAFE, "p", Instant.EPOCH, "{\"note\":\"café\"}", null);
  private static final List<String> KEYS =
      List.of("the current signing key!", "the previous signing key");

  private HttpServer server;

  private Reply send(Duration timeout, HttpHandler handler) throws IOException {
    server = HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.createContext("/", handler);
    server.start();
    List<Secret> secrets =
        KEYS.stream()
            .map(
                key ->
                    Webhook.secret(
                        "whsec_" + Base64.getEncoder().encodeToString(key.getBytes(UTF_8))))
            .toList();
    Webhook shop =
        new Webhook(
            "shop",
            URI.create("http://127.0.0.1:" + server.getAddress().getPort()),
            secrets,
            Set.of());
    return new Sender(timeout).send(shop, postsOf(shop)).join();
  }

  private static List<Endpoint.Post> postsOf(Webhook webhook) {
    return webhook.prepare(List.of(EVENT)).get(0);
  }

  @AfterEach
  void stop() {
    server.stop(0);
  }

  @Test
  void eachSecretSignsTheIdTheTimeAndTheBody() throws Exception {
    Headers headers = new Headers();
    StringBuilder body = new StringBuilder();
    Reply reply =
        send(
            Duration.ofMinutes(1),
            exchange -> {
              headers.putAll(exchange.getRequestHeaders());
              body.append(new String(exchange.getRequestBody().readAllBytes(), UTF_8));
              exchange.sendResponseHeaders(204, -1);
            });

    List<String> expected = new ArrayList<>();
    for (String key : KEYS) {
      Mac mac = Mac.getInstance("HmacSHA256");
      mac.init(new SecretKeySpec(key.getBytes(UTF_8), "HmacSHA256"));
      expected.add(
          "v1,"
              + Base64.getEncoder()
                  .encodeToString(
                      mac.doFinal(
                          ("evt_1." + headers.getFirst("webhook-timestamp") + "." + body)
                              .getBytes(UTF_8))));
    }
    assertThat(reply.delivered()).isTrue();
    assertThat(headers.getFirst("webhook-signature")).isEqualTo(String.join(" ", expected));
    assertThat(body)
        .hasToString(
            "{\"id\":\"evt_1\",\"sequence\":7,\"type\":\"payment.safe\",\"timestamp\":\"1970-01-01T00:00:00Z\",\"data\":{\"note\":\"café\"}}");
  }

  @Test
  void aRedirectIsAFailureAndIsNotFollowed() throws IOException {
    AtomicInteger requests = new AtomicInteger();
    Reply reply =
        send(
            Duration.ofMinutes(1),
            exchange -> {
              exchange.getResponseHeaders().add("Location", "/elsewhere");
              exchange.sendResponseHeaders(requests.incrementAndGet() == 1 ? 307 : 204, -1);
            });

    assertThat(reply.delivered()).isFalse();
    assertThat(requests).hasValue(1);
  }

  @Test
  void aConnectionThatTheShopHasClosedIsNotUsedAgain() throws IOException {
    HttpHandler accept =
        exchange -> {
          exchange.getRequestBody().readAllBytes();
          exchange.sendResponseHeaders(204, -1);
        };
    assertThat(send(Duration.ofMinutes(1), accept).delivered()).isTrue();
    InetSocketAddress address = server.getAddress();
    Webhook shop =
        new Webhook(
            "shop", URI.create("http://127.0.0.1:" + address.getPort()), List.of(), Set.of());
    try (Sender sender = new Sender(Duration.ofMinutes(1))) {
      assertThat(sender.send(shop, postsOf(shop)).join().outcome()).isEqualTo("HTTP 204");
      server.stop(0);
      server = HttpServer.create(address, 0);
      server.createContext("/", accept);
      server.start();
      assertThat(sender.send(shop, postsOf(shop)).join().outcome()).isEqualTo("HTTP 204");
    }
  }

  @Test
  void silenceTimesOut() throws IOException {
    assertThat(send(Duration.ofSeconds(1), exchange -> {}))
        .isEqualTo(Reply.failed("no answer in 1s"));
  }

  @Test
  void aLongReplyIsCutOff() throws IOException {
    CompletableFuture<Boolean> cutOff = new CompletableFuture<>();
    Reply reply =
        send(
            Duration.ofMinutes(1),
            exchange -> {
              exchange.sendResponseHeaders(200, 0);
              try (OutputStream out = exchange.getResponseBody()) {
                for (int megabytes = 0; megabytes < 200; megabytes++) {
                  out.write(new byte[1 << 20]);
                }
                cutOff.complete(false);
              } catch (IOException e) {
                cutOff.complete(true);
              }
            });

    assertThat(reply.delivered()).isTrue();
    assertThat(cutOff.join()).isTrue();
  }

  @Test
  void aPrivateCaIsTrustedOnlyWhereItIsNamed(@TempDir Path folder) throws Exception {
    HttpsServer secure =
        HttpsServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server = secure;
    secure.setHttpsConfigurator(new HttpsConfigurator(Certificate.make(folder, "own").forServer()));
    secure.createContext("/", exchange -> exchange.sendResponseHeaders(204, -1));
    secure.start();
    var unused = Certificate.make(folder, "other");
    String each =
        "{id: %s, url: 'https://127.0.0.1:"
            + secure.getAddress().getPort()
            + "', secret: whsec_"
            + "A".repeat(32)
            + ", %s}";
    List<Webhook> webhooks =
        Configs.read(
                folder,
                "webhooks: ["
                    + String.join(
                        ", ",
                        each.formatted("a", "ca_file: own.pem"),
                        each.formatted("b", "ca_file: other.pem"),
                        each.formatted("c", ""))
                    + "]")
            .recipients()
            .webhooks();

    try (Sender sender = new Sender(Duration.ofMinutes(1))) {
      List<Reply> replies =
          webhooks.stream().map(webhook -> sender.send(webhook, postsOf(webhook)).join()).toList();
      assertThat(replies)
          .extracting(Reply::kind)
          .containsExactly(Reply.Kind.DELIVERED, Reply.Kind.UNREACHABLE, Reply.Kind.UNREACHABLE);
      assertThat(replies.get(2).outcome()).contains("not trusted", "ca_file");
    }
  }
}
