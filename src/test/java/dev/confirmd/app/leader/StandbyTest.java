package dev.confirmd.app.leader;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.fasterxml.jackson.databind.JsonNode;
import dev.confirmd.app.daemon.Daemon;
import dev.confirmd.engine.step.Timing;
import dev.confirmd.node.p2p.PeerTiming;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Configs;
import dev.confirmd.testing.LiveTest;
import dev.confirmd.testing.Ports;
import dev.confirmd.testing.PostgresServer;
import dev.confirmd.testing.Slow;
import dev.confirmd.testing.Wait;
import dev.confirmd.testing.Wallet;
import dev.confirmd.text.BadInput;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Locale;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Two daemons in this process, on one PostgreSQL database. */
@Slow
class StandbyTest extends LiveTest {
  private final PostgresServer server = PostgresServer.shared();
  private final String name = server.create();

  @Override
  protected String database() {
    return server.yaml(name);
  }

  private Daemon another(String settings, Duration clockAhead) {
    return Daemon.start(
        Configs.read(folder.resolve("another"), settings + "\n" + database()),
        new Timing(
            InstantSource.offset(InstantSource.system(), clockAhead),
            InstantSource.system(),
            PeerTiming.NORMAL));
  }

  private static void awaitLeader(Client api) {
    Wait.until("it leads", () -> api.get("/readyz").statusCode() == 200);
  }

  @Test
  void aStandbyServesReadsRefusesWritesAndCountsNoPayment() {
    start(
        settings(node.address()).replace("id: till,", "id: till, policy: strict,")
            + shop.yaml()
            + "policies: {strict: {min_confirmations: 9}}");
    // It has not yet been given the leader's policy.
    try (Daemon second = another(settings(node.address()) + shop.yaml(), Duration.ZERO)) {
      Client standby = new Client(second.address());
      CompletableFuture<HttpResponse<String>> poll = standby.start("GET", "/v1/events?wait=2m");
      mine(1, PAY);
      assertThat(poll).succeedsWithin(Duration.ofMinutes(1));
      assertThat(poll.join().body()).contains("payment.seen");
      assertThat(standby.payment(ID).path("policy").asText()).isEqualTo("strict");
      assertThat(standby.json("/v1/overview").path("in_flight")).hasSize(1);
      assertThat(standby.json("/v1/payments?watch_id=%00").path("items")).isEmpty();

      assertThat(api.json("/readyz").path("role").asText()).isEqualTo("leader");
      assertThat(standby.json("/v1/status").path("role").asText()).isEqualTo("standby");
      assertThat(standby.get("/readyz").statusCode()).isEqualTo(503);
      assertThat(standby.get("/readyz").body()).contains("\"role\":\"standby\"");
      assertThat(api.get("/metrics").body())
          .contains("confirmd_leader 1.0", "confirmd_pending_sats 250000.0", ID.toString());
      assertThat(standby.get("/metrics").body())
          .contains(
              "confirmd_leader 0.0",
              "confirmd_pending_sats 0.0",
              "confirmd_payments{state=\"confirming\"} 0.0")
          .doesNotContain(ID.toString());

      standby
          .json("/openapi.json")
          .path("paths")
          .properties()
          .forEach(
              route ->
                  Stream.of("post", "delete")
                      .filter(route.getValue()::has)
                      .map(
                          method ->
                              standby
                                  .start(
                                      method.toUpperCase(Locale.ROOT),
                                      route.getKey().replace("{id}", "shop"),
                                      "{}")
                                  .join())
                      .forEach(
                          reply -> {
                            assertThat(reply.statusCode()).as(route.getKey()).isEqualTo(503);
                            assertThat(reply.headers().firstValue("Retry-After")).isPresent();
                          }));
    }
  }

  @Test
  void aTakeoverByAMachineWhoseClockIsSlowShortensNoT() {
    startInSync();
    mine(1, PAY);
    JsonNode before = api.payment(ID);
    Instant asked = Instant.now();
    // Long enough after the last step that the stored time does not give the slow clock away.
    server.execute(name, "UPDATE daemon_state SET last_step_at = last_step_at - 3600000");
    try (Daemon second = another(settings(node.address()), Duration.ofMinutes(-30))) {
      server.interrupt(name, "");
      daemon.close();
      Client next = new Client(second.address());
      awaitLeader(next);
      double passed = Duration.between(asked, Instant.now()).toMillis() / 1000.0;
      assertThat(next.payment(ID).path("elapsed_seconds").asDouble())
          .isGreaterThan(before.path("elapsed_seconds").asDouble() + passed - 0.3);
    }
  }

  @Test
  void aStandbyThatCouldNotTakeOverSaysSoAtItsStart() {
    startInSync();
    assertThat(
            api.start(
                    "POST",
                    "/v1/watches",
                    "{\"id\": \"late\", \"address\": \"" + Coins.PAYER.text() + "\"}")
                .join()
                .statusCode())
        .isEqualTo(201);
    assertThatThrownBy(
            () -> another(settings(node.address()).replace("id: kiosk", "id: late"), Duration.ZERO))
        .isInstanceOf(BadInput.class)
        .hasMessageContaining("'late' was added through the API");
  }

  @Test
  void aDatabaseThatHasLostEventsDoesNotGiveTheirSequencesAgain() {
    startInSync();
    node.relay(PAY);
    shop.hears(ID, "payment.seen");
    server.interrupt(
        name,
        "TRUNCATE events, deliveries, deferred_dust, payments, transactions; UPDATE daemon_state SET last_sequence = 0");
    node.mine(Instant.now(), PAY);

    shop.hears(ID, "payment.confirmed");
    assertThat(api.events()).allMatch(event -> event.path("sequence").asLong() > 1_000_000_000);
  }

  @Test
  void aDatabaseThatHasLostAnInvoiceDoesNotGiveItsAddressAgain() {
    start(Configs.base("regtest", node.address()) + Wallet.watch("gap_limit: 5"));
    Supplier<HttpResponse<String>> invoice =
        () ->
            api.start("POST", "/v1/invoices", "{\"amount_sats\": 1000, \"watch_id\": \"shop\"}")
                .join();
    assertThat(invoice.get().body()).contains(Wallet.address(0).text());

    server.interrupt(name, "DELETE FROM invoices; UPDATE descriptors SET next_unused = 0");

    assertThat(Wait.patiently().until(invoice::get, reply -> reply.statusCode() == 201).body())
        .contains(Wallet.address(100).text());
    assertThat(api.json("/v1/watches/shop").path("warnings").toString())
        .contains("gap limit to 120");
  }

  @Test
  void aLeaderGoesBackToTheDatabasesTimeWhenItsOwnClockJumps() {
    AtomicReference<Duration> error = new AtomicReference<>(Duration.ZERO);
    try (Daemon leader =
        Daemon.start(
            Configs.read(folder, settings(node.address()) + database()),
            new Timing(() -> Instant.now().plus(error.get()), InstantSource.system(), BRISK))) {
      api = new Client(leader.address());
      awaitLeader(api);
      mine(1, PAY);

      error.set(Duration.ofDays(365));

      Wait.until(
          "t is hours at most",
          () -> api.payment(ID).path("elapsed_seconds").asDouble() < 4 * 3600);
    }
  }

  @Test
  void aDatabaseThatHasBeenWipedIsNotStartedAfresh() {
    startInSync();
    server.interrupt(
        name, "DROP SCHEMA public CASCADE; CREATE SCHEMA public AUTHORIZATION confirmd");
    api.awaitProblem("had data, and is now empty");
    assertThat(api.get("/readyz").statusCode()).isEqualTo(503);
  }

  @Test
  void blocksThatCameWhileNoOneLedWereNotSeenArriving() {
    startInSync();
    try (Daemon second = another(settings(node.address()), Duration.ZERO)) {
      server.execute(
          "postgres",
          "ALTER DATABASE " + name + " ALLOW_CONNECTIONS FALSE",
          "SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = '" + name + "'");
      Client standby = new Client(second.address());
      api.awaitProblem("Giving no verdicts");
      standby.awaitProblem("Giving no verdicts");
      assertThat(
              Stream.of("/readyz", "/v1/payments", "/healthz", "/metrics")
                  .map(path -> api.get(path).statusCode()))
          .containsExactly(503, 503, 200, 200);
      daemon.close();
      node.mine(Instant.now());
      node.mine(Instant.now(), PAY);

      server.execute("postgres", "ALTER DATABASE " + name + " ALLOW_CONNECTIONS TRUE");
      awaitLeader(standby);
      assertThat(standby.payment(ID).at("/clock/estimated").asBoolean()).isTrue();
      assertThat(standby.payment(ID).at("/blocks/0/arrived_at").isNull()).isTrue();
    }
  }

  @Test
  void onlyATokenShowsWhereTheDatabaseIs() throws IOException {
    String url = "jdbc:postgresql://127.0.0.1:" + Ports.reserve() + "/shop";
    try (Daemon lost =
        Daemon.start(
            Configs.read(folder, settings(node.address()) + "database: {url: '" + url + "'}"),
            Daemon.normalTiming())) {
      new Client(lost.address()).awaitProblem(url);
      assertThat(new Client(lost.address().toString(), "").get("/readyz").body())
          .contains("Giving no verdicts")
          .doesNotContain("127.0.0.1", "shop");
    }
  }

  @Test
  void anInstanceWhoseCommitsAreRefusedWaitsLongerEachTimeAndStillServesReads() {
    startInSync();
    server.refuseBlocks(name);
    long start = System.nanoTime();
    node.mine(Instant.now(), PAY);

    Wait.until(
        "it has led six times",
        () -> api.get("/metrics").body().contains("confirmd_leaderships_total 6.0"));

    // The waits before the last three attempts are 2, 4 and 8 seconds.
    assertThat(Duration.ofNanos(System.nanoTime() - start)).isGreaterThan(Duration.ofSeconds(14));
    api.awaitProblem("Giving no verdicts", "disk_full");
    Wait.until("it serves reads", () -> api.get("/v1/payments").statusCode() == 200);
  }

  @Test
  void theMetricsCountInvoicesAndAnswersButNotHealthChecks() {
    startInSync();
    api.invoice("\"amount_sats\": 1000, \"address\": \"" + Coins.PAYER.text() + "\"");
    api.get("/readyz");
    api.get("/nothing");

    Wait.patiently()
        .untilAsserted(
            () ->
                assertThat(api.get("/metrics").body())
                    .contains(
                        "confirmd_http_responses_total{listener=\"api\",status=\"4xx\"} 1.0",
                        "confirmd_http_responses_total{listener=\"api\",status=\"5xx\"} 0.0",
                        "confirmd_invoices{state=\"open\"} 1.0",
                        "confirmd_database_up 1.0")
                    .containsPattern("confirmd_store_size_bytes [1-9]")
                    .doesNotContain("confirmd_disk_free_bytes"));
  }
}
