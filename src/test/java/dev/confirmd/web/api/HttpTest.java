package dev.confirmd.web.api;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Configs;
import dev.confirmd.testing.LiveTest;
import dev.confirmd.testing.LogCapture;
import dev.confirmd.testing.Wait;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class HttpTest extends LiveTest {
  private static void assertProblem(HttpResponse<String> response, int status, String detail) {
    assertThat(response.statusCode()).isEqualTo(status);
    assertThat(response.headers().firstValue("Content-Type").orElseThrow())
        .startsWith("application/problem+json");
    assertThat(Client.parse(response.body()).path("detail").asText()).contains(detail);
  }

  @Test
  void v1NeedsATokenAndTheProbesDoNot() {
    start(settings(node.address()).replace("token:", "read_token: reader, token:"));
    api.awaitSyncedAt(chain.tip());
    for (String path : List.of("/v1/status", "/v1/payments", "/v1/payments/x", "/v1/events")) {
      for (String token : List.of("", "wrong", Configs.TOKEN + "x")) {
        assertProblem(new Client(api.address(), token).get(path), 401, "Bearer");
      }
    }
    assertThat(new Client(api.address(), "reader").get("/v1/status").statusCode()).isEqualTo(200);
    for (String path : List.of("/healthz", "/readyz", "/metrics")) {
      assertThat(new Client(api.address(), "").get(path).statusCode()).isEqualTo(200);
    }
  }

  @Test
  void withoutANodeItIsAliveButNotReadyAndSaysWhy() throws IOException {
    node.close();
    start(settings(node.address()));
    api.awaitProblem(node.address().toString(), "connection refused");

    assertThat(api.get("/healthz").statusCode()).isEqualTo(200);
    assertProblem(api.get("/readyz"), 503, "Not in sync");
    assertThat(api.start("HEAD", "/readyz").join().statusCode()).isEqualTo(503);
  }

  @Test
  void paymentsAreListedNewestFirstByPageAndByFilter() {
    startInSync();
    mine(
        1,
        Coins.spend(
            Coins.coin(1),
            Coins.to(Coins.TILL, 1),
            Coins.to(Coins.KIOSK, 2),
            Coins.to(Coins.TILL, 3)));
    RawTx last = Coins.payment(2, 4);
    node.relay(last);
    api.awaitState(last.output(0), "seen");

    Function<String, List<Integer>> amounts =
        query ->
            api.all("/v1/payments?" + query).stream()
                .map(payment -> payment.path("amount_sats").asInt())
                .toList();
    assertThat(amounts.apply("limit=3")).containsExactly(4, 3, 2, 1);
    assertThat(amounts.apply("limit=1&watch_id=till&state=confirming")).containsExactly(3, 1);
    assertThat(amounts.apply("address=" + Coins.KIOSK.text().toUpperCase(Locale.ROOT)))
        .containsExactly(2);
    assertThat(amounts.apply("watch_id=x'%20OR%20'1'='1")).isEmpty();
    assertThat(api.payment(last.output(0)).fieldNames())
        .toIterable()
        .containsExactlyInAnyOrder(
            "id",
            "txid",
            "vout",
            "address",
            "address_id",
            "waiting_for",
            "blocks_passed",
            "amount_sats",
            "watch_id",
            "invoice_id",
            "historical",
            "own",
            "change",
            "late",
            "head_start",
            "assumptions",
            "rival",
            "metadata",
            "state",
            "confirmations",
            "first_seen_at",
            "safe_at",
            "blocks",
            "clock",
            "elapsed_seconds",
            "policy",
            "threshold",
            "risk",
            "risks",
            "forecast",
            "replaced_by",
            "conflict_txid");
  }

  @Test
  void aBadRequestGetsAProblemDocument() {
    startInSync();

    assertProblem(api.get("/v1/payments?stat=safe"), 400, "unknown parameter 'stat'");
    assertProblem(api.get("/v1/payments?state=paid"), 400, "choose from seen");
    assertProblem(api.get("/v1/payments?limit=0"), 400, "limit: '0'");
    assertProblem(api.get("/v1/events?wait=30"), 400, "no unit");
    assertProblem(api.get("/v1/events?wait=1h"), 400, "too long");
    assertProblem(api.get("/v1/payments/" + ID), 404, "No payment");
    assertProblem(api.get("/v2"), 404, "/v2");
    assertProblem(api.start("POST", "/v1/webhooks/none/test").join(), 404, "No webhook");
    assertProblem(api.start("DELETE", "/v1/status").join(), 405, "");
  }

  @Test
  void longPollsEndWithTheNextEventAndHoldNoThreads() {
    startInSync();
    assertThat(api.json("/v1/events?wait=50ms").path("items")).isEmpty();
    List<CompletableFuture<HttpResponse<String>>> polls =
        Stream.generate(() -> api.start("GET", "/v1/events?after=0&wait=2m")).limit(40).toList();
    assertThat(api.get("/healthz").statusCode()).isEqualTo(200);
    node.relay(PAY);

    Wait.until("the polls end", () -> polls.stream().allMatch(CompletableFuture::isDone));
    assertThat(polls)
        .allMatch(
            poll ->
                Client.parse(poll.join().body())
                    .at("/items/0/type")
                    .asText()
                    .equals("payment.seen"));
    assertThat(api.json("/v1/events?after=1").path("items")).isEmpty();
  }

  @Test
  void metricsShowTheLargestPaymentsUntilTheyAreLost() {
    start(settings(node.address()) + shop.yaml() + "metrics: {max_payments: 1}");
    RawTx large = Coins.payment(2, 900_000);
    mine(1, PAY);
    node.relay(large);
    shop.hears(large.output(0), "payment.seen");
    assertThat(api.get("/metrics").body())
        .doesNotContain(ID.toString())
        .contains(
            "confirmd_payment_risk_ratio{attacker_share=\"0.3\",payment=\""
                + large.output(0)
                + "\",watch=\"till\"} 1.0",
            "confirmd_pending_sats 1150000.0",
            "confirmd_payments{state=\"confirming\"} 1.0",
            "confirmd_chain_height 2.0",
            "confirmd_synced 1.0",
            "confirmd_peers_connected 1.0",
            "confirmd_events_total{event=\"payment.revoked\"} 0.0",
            "confirmd_build_info{network=\"regtest\"",
            "confirmd_time_to_safe_seconds_bucket",
            "confirmd_webhook_attempts_total{outcome=\"failure\",webhook=\"shop\"} 0.0");

    node.relay(Coins.spend(Coins.coin(2), Coins.to(Coins.PAYER, 1)));
    shop.hears(large.output(0), "payment.double_spent");

    assertThat(api.get("/metrics").body())
        .doesNotContain(large.output(0).toString())
        .contains(
            "confirmd_payment_confirmations{payment=\"" + ID + "\",watch=\"till\"} 1.0",
            "confirmd_payments{state=\"seen\"} 0.0");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "POST /v1/invoices",
        "POST /v1/watches",
        "POST /v1/watches/till/rescan",
        "DELETE /v1/watches/till",
        "POST /v1/webhooks/shop/test",
        "POST /v1/events/x/redeliver"
      })
  void aChangeIsNotMadeWithoutAParameterThatItWasGiven(String route) {
    startInSync();
    assertProblem(
        api.start(
                route.replaceFirst(" .*", ""),
                route.replaceFirst(".* ", "") + "?policy=strict",
                "{}")
            .join(),
        400,
        "unknown parameter 'policy'");
  }

  @Test
  void theServersOwnErrorsAreProblemDocumentsToo() throws IOException {
    startInSync();
    assertProblem(api.get("/v1/payments?cursor=" + "1".repeat(9000)), 414, "URL is over");
    assertProblem(
        api.start("PUT", "/v1/status", "", "X-Large", "x".repeat(9000)).join(),
        431,
        "headers are over");
    assertThat(
            api.start("PUT", "/v1/watches")
                .join()
                .headers()
                .firstValue("Allow")
                .orElseThrow()
                .split(", ", -1))
        .containsExactlyInAnyOrder("GET", "HEAD", "POST");
    try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), daemon.address().port())) {
      socket
          .getOutputStream()
          .write("GET /v1/%zz HTTP/1.1\r\nHost: a\r\nConnection: close\r\n\r\n".getBytes(UTF_8));
      assertThat(new String(socket.getInputStream().readAllBytes(), UTF_8))
          .startsWith("HTTP/1.1 400")
          .contains("application/problem+json", "\"status\":400");
    }
  }

  @Test
  void aGeneratedClientMayPutAnythingInMetadata() {
    startInSync();
    assertThat(api.json("/openapi.json").findValues("metadata"))
        .isNotEmpty()
        .allMatch(schema -> schema.path("additionalProperties").asBoolean());
  }

  @Test
  void metricsBehindAProxyDrawOneWarningUnlessTheyNeedAToken() {
    try (LogCapture log = new LogCapture(MetricsRoute.class)) {
      startInSync();
      api.start("GET", "/metrics", "", "X-Forwarded-For", "203.0.113.7").join();
      new Client(api.address(), "").get("/metrics");
      assertThat(log.lines()).isEmpty();
      IntStream.range(0, 2)
          .forEach(
              unused ->
                  new Client(api.address(), "")
                      .start("GET", "/metrics", "", "X-Forwarded-For", "203.0.113.7")
                      .join());
      assertThat(log.lines()).singleElement().asString().contains("metrics.require_token");
    }

    start(settings(node.address()) + "metrics: {require_token: true}");
    assertProblem(new Client(api.address(), "").get("/metrics"), 401, "Bearer");
    assertThat(api.get("/metrics").statusCode()).isEqualTo(200);
  }
}
