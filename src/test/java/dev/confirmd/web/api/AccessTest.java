package dev.confirmd.web.api;

import static org.assertj.core.api.Assertions.assertThat;
import static org.mockito.Mockito.mock;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.engine.commands.Commands;
import dev.confirmd.engine.commands.Refusal;
import dev.confirmd.engine.step.Status;
import dev.confirmd.ledger.chain.ChainBlock;
import dev.confirmd.ledger.payment.PaymentRules;
import dev.confirmd.outbound.price.PriceSettings;
import dev.confirmd.store.DataFolder;
import dev.confirmd.store.StoreReader;
import dev.confirmd.testing.Client;
import dev.confirmd.text.HostPort;
import dev.confirmd.text.Problem;
import dev.confirmd.text.Secret;
import dev.confirmd.web.http.RefusalLog;
import dev.confirmd.web.metrics.Metrics;
import dev.confirmd.web.metrics.StoreGauges;
import java.nio.file.Path;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Every route with every credential, on an instance that has no data to read or change. */
class AccessTest {
  private static final String FULL = "full-token";
  private static final String READER = "read-token";

  /** The routes that each credential is the least for. A GET stands for its HEAD too. */
  private static final Map<String, List<String>> LEAST =
      Map.of(
          "",
          List.of(
              "GET /",
              "GET /page/page.css",
              "GET /page/page.js",
              "GET /page/card.js",
              "GET /page/chart.js",
              "GET /page/exposure.js",
              "GET /page/plot.js",
              "GET /page/words.js",
              "GET /page/api.js",
              "GET /page/list.js",
              "GET /page/records.js",
              "GET /page/sell.js",
              "GET /page/attention.js",
              "GET /page/invoice.js",
              "GET /page/invoices.js",
              "GET /page/typed.js",
              "GET /page/icon.svg",
              "GET /page/uplot.js",
              "GET /page/uplot.css",
              "GET /healthz",
              "GET /readyz",
              "GET /openapi.json",
              "GET /metrics"),
          READER,
          List.of(
              "GET /v1/status",
              "GET /v1/risk",
              "GET /v1/overview",
              "GET /v1/payments",
              "GET /v1/payments.csv",
              "GET /v1/payments/{id}",
              "GET /v1/blocks/{id}/history",
              "GET /v1/events",
              "GET /v1/watches",
              "GET /v1/watches/{id}",
              "GET /v1/addresses",
              "GET /v1/addresses/{id}",
              "GET /v1/invoices",
              "GET /v1/invoices/{id}",
              "GET /v1/invoices/{id}/events",
              "GET /v1/deliveries"),
          FULL,
          List.of(
              "POST /v1/watches",
              "DELETE /v1/watches/{id}",
              "POST /v1/watches/{id}/rescan",
              "POST /v1/addresses",
              "POST /v1/invoices",
              "POST /v1/invoices/{id}/resolve",
              "POST /v1/invoices/{id}/cancel",
              "POST /v1/events/{id}/redeliver",
              "POST /v1/webhooks/{id}/test"));

  /** The same for an instance that serves the set-up page, and has no read token. */
  private static final Map<String, List<String>> LEAST_IN_SETUP =
      Map.of(
          "",
          List.of(
              "GET /",
              "GET /page/page.css",
              "GET /page/setup.css",
              "GET /page/setup.js",
              "GET /page/api.js",
              "GET /page/icon.svg",
              "GET /healthz"),
          FULL,
          List.of(
              "GET /v1/setup",
              "POST /v1/setup",
              "POST /v1/setup/node",
              "POST /v1/setup/wallet",
              "POST /v1/setup/notice"));

  private static SetupServer setup;
  private static HostPort setupAddress;
  private static ApiServer api;
  private static HostPort address;

  @BeforeAll
  static void start(@TempDir Path folder) {
    Status idle =
        Status.idle(
            Network.REGTEST,
            PaymentRules.DEFAULTS,
            ChainBlock.root(Network.REGTEST.genesis(), 0, Instant.EPOCH),
            List.of(),
            Problem.passing("Starting"));
    try (DataFolder data = DataFolder.open(folder)) {
      StoreReader unused = StoreReader.of(data, Network.REGTEST);
      InstantSource clock = InstantSource.system();
      api =
          new ApiServer(
              new HttpSettings(new HostPort("127.0.0.1", 0), null, new Secret(READER), false),
              new Secret(FULL),
              new ApiServer.Sources(
                  () -> idle,
                  () -> true,
                  unused,
                  AccessTest::refuse,
                  AccessTest::refuse,
                  PaymentRules.DEFAULTS,
                  new Metrics(
                      () -> idle,
                      new StoreGauges.Sources(unused, Path.of("target"), false, () -> false),
                      PaymentRules.DEFAULTS,
                      List.of(),
                      1,
                      clock,
                      clock),
                  clock,
                  clock,
                  null,
                  PriceSettings.NONE,
                  new ApiServer.Stores(tables -> List.of(), new RefusalLog(clock))));
    }
    address = api.start();
    setup =
        new SetupServer(
            new HostPort("127.0.0.1", 0),
            new Secret(FULL),
            mock(
                SetupServer.Steps.class,
                call -> call.getMethod().getName().equals("keys") ? List.of() : refuse()));
    setupAddress = setup.start();
  }

  private static Commands refuse() {
    throw Refusal.unavailable("Let through.");
  }

  @AfterAll
  static void stop() {
    api.close();
    setup.close();
  }

  static Stream<Arguments> routes() {
    return rowsOf(LEAST);
  }

  static Stream<Arguments> setupRoutes() {
    return rowsOf(LEAST_IN_SETUP);
  }

  private static Stream<Arguments> rowsOf(Map<String, List<String>> table) {
    return table.entrySet().stream()
        .flatMap(
            least ->
                least.getValue().stream()
                    .flatMap(route -> Stream.of(route, route.replace("GET ", "HEAD ")).distinct())
                    .map(route -> Arguments.of(route, least.getKey())));
  }

  @Test
  void theTableHasEveryRoute() {
    assertThat(api.routeNames())
        .containsExactlyInAnyOrderElementsOf(routes().map(row -> (String) row.get()[0]).toList());
    assertThat(setup.routeNames())
        .containsExactlyInAnyOrderElementsOf(
            setupRoutes().map(row -> (String) row.get()[0]).toList());
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("routes")
  void itTakesItsCredentialHoweverTheRequestNamesItsMethod(String route, String least) {
    check(address, route, least, 403);
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("setupRoutes")
  void soDoesARouteOfTheSetUp(String route, String least) {
    check(setupAddress, route, least, 401);
  }

  private static void check(HostPort server, String route, String least, int refusalOfReader) {
    String method = route.replaceFirst(" .*", "");
    String path = route.replaceFirst(".* ", "").replace("{id}", "x");
    for (String token : List.of("", "wrong", FULL + "x", READER, FULL)) {
      boolean allowed = least.isEmpty() || token.equals(least) || token.equals(FULL);
      for (String sentAs : List.of(method, "GET", "HEAD", "POST", "DELETE")) {
        String[] override =
            sentAs.equals(method) ? new String[0] : new String[] {"X-HTTP-Method-Override", method};
        int status =
            new Client(server.toString(), token)
                .start(sentAs, path, "", override)
                .join()
                .statusCode();
        assertThat(status)
            .as("as %s with '%s'", sentAs, token)
            .isIn(
                allowed
                    ? List.of(200, 400, 503)
                    : List.of(token.equals(READER) ? refusalOfReader : 401));
      }
    }
  }
}
