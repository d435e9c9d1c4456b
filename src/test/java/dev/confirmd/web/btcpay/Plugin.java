package dev.confirmd.web.btcpay;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.Iterables;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.sun.net.httpserver.HttpServer;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Wait;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.http.HttpResponse;
import java.security.GeneralSecurityException;
import java.util.HexFormat;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Predicate;
import java.util.stream.Stream;
import javax.crypto.Mac;
import javax.crypto.spec.SecretKeySpec;

/**
 * A shop's plugin, as far as confirmd can tell: it makes the same requests, and reads the invoice
 * inside each webhook.
 */
public final class Plugin implements AutoCloseable {
  public static final String KEY = "a-key-of-the-bookshop";

  /** One event whose signature was right, and what the invoice's statuses read meanwhile. */
  record Heard(JsonNode event, String read) {
    /** Its type and the flags that are set. */
    String words() {
      return event.path("type").asText().substring("Invoice".length())
          + Stream.of("afterExpiration", "overPaid", "partiallyPaid", "manuallyMarked")
              .filter(flag -> event.path(flag).asBoolean())
              .map(flag -> "+" + flag)
              .collect(joining());
    }
  }

  final List<Heard> heard = new CopyOnWriteArrayList<>();
  final AtomicInteger refused = new AtomicInteger();
  volatile Predicate<JsonNode> takes = event -> true;
  volatile Runnable beforeReading = () -> {};
  public volatile String server = "";
  public volatile String secret = "";
  private final HttpServer shop =
      HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
  private final ExecutorService threads = Executors.newCachedThreadPool();

  public Plugin() throws IOException {
    shop.setExecutor(threads);
    shop.createContext(
        "/",
        exchange -> {
          try (exchange) {
            byte[] body = exchange.getRequestBody().readAllBytes();
            JsonNode event = Client.JSON.readTree(body);
            boolean taken =
                signature(body).equals(exchange.getRequestHeaders().getFirst("BTCPay-Sig"))
                    && takes.test(event);
            if (taken) {
              beforeReading.run();
              heard.add(new Heard(event, statuses(event.path("invoiceId").asText())));
            } else {
              refused.incrementAndGet();
            }
            exchange.sendResponseHeaders(taken ? 200 : 500, -1);
          }
        });
    shop.start();
  }

  private String signature(byte[] body) {
    try {
      Mac mac = Mac.getInstance("HmacSHA256");
      mac.init(new SecretKeySpec(secret.getBytes(UTF_8), "HmacSHA256"));
      return "sha256=" + HexFormat.of().formatHex(mac.doFinal(body));
    } catch (GeneralSecurityException e) {
      throw new AssertionError(e);
    }
  }

  public String url() {
    return "http://127.0.0.1:" + shop.getAddress().getPort() + "/?wc-api=btcpaygf_default";
  }

  /** In the body, ' stands for ". */
  HttpResponse<String> send(String key, String method, String path, String body) {
    return new Client(server, "")
        .start(method, "/api/v1" + path, body.replace('\'', '"'), "Authorization", "token " + key)
        .join();
  }

  /** The PHP client takes nothing but a 200, and breaks on a null. */
  @CanIgnoreReturnValue
  public JsonNode call(String method, String path, String body) {
    HttpResponse<String> reply = send(KEY, method, path, body);
    assertThat(reply.statusCode()).as(reply.body()).isEqualTo(200);
    assertThat(reply.body()).doesNotContain("null");
    return Client.parse(reply.body());
  }

  public JsonNode get(String path) {
    return call("GET", path, "");
  }

  @CanIgnoreReturnValue
  String register() {
    JsonNode hook =
        call(
            "POST",
            "/stores/books/webhooks",
            "{'enabled': true, 'automaticRedelivery': true, 'url': '"
                + url()
                + "', 'authorizedEvents': {'everything': false, 'specificEvents': ['InvoiceReceivedPayment', 'InvoicePaymentSettled', 'InvoiceProcessing', 'InvoiceExpired', 'InvoiceSettled', 'InvoiceInvalid']}}");
    secret = hook.path("secret").asText();
    return hook.path("id").asText();
  }

  /** An invoice for 10,000 sats, with these checkout options in place of nulls. */
  public String order(String options) {
    return call(
            "POST",
            "/stores/books/invoices",
            "{'amount': '8.00', 'currency': 'EUR', 'metadata': {'taxIncluded': '0', 'orderId': '14'}, 'checkout': {'speedPolicy': null,"
                + " 'paymentMethods': ['BTC_CHAIN'], 'expirationMinutes': null, 'monitoringMinutes': null, 'paymentTolerance': null, 'redirectAutomatically': null"
                + options
                + "}}")
        .path("id")
        .asText();
  }

  public String statuses(String id) {
    JsonNode invoice = get("/stores/books/invoices/" + id);
    return invoice.path("status").asText() + "/" + invoice.path("additionalStatus").asText();
  }

  /** Waits until it has heard exactly these, in this order. */
  public void hears(String words) {
    Wait.patiently()
        .untilAsserted(
            () ->
                assertThat(heard.stream().map(Heard::words).collect(joining(" ")))
                    .isEqualTo(words));
  }

  String lastRead() {
    return Iterables.getLast(heard).read();
  }

  @Override
  public void close() {
    shop.stop(0);
    threads.shutdownNow();
  }
}
