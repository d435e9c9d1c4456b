package dev.confirmd.bench;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import com.google.common.collect.Iterables;
import com.google.common.collect.LinkedListMultimap;
import com.google.common.collect.ListMultimap;
import com.google.common.collect.Multimaps;
import dev.confirmd.bitcoin.Header;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.PostgresRelay;
import dev.confirmd.testing.PostgresServer;
import dev.confirmd.testing.Wallet;
import dev.confirmd.wallet.descriptor.Address;
import java.io.IOException;
import java.io.InputStream;
import java.net.HttpURLConnection;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.UUID;
import java.util.concurrent.Callable;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;

/** Large blocks and many invoices, on SQLite and on a PostgreSQL that is up to 5 ms away. */
final class DistantDatabase {
  private static final int ROUNDS = Integer.getInteger("rounds", 5);
  private static final int CLIENTS = 8;
  private static final int INVOICES_TO_WARM_UP = 3_000;
  private static final int INVOICES_TIMED = 3_000;
  private static final int PAID = 1_000;
  private static final int MADE_SAFE = 10_000;

  /** Stands for SQLite among the delays, which {@code -Ddelays} may choose. */
  private static final int SQLITE = -1;

  private final Lab lab;
  private final int delayMillis;
  private final ListMultimap<String, Double> figures = LinkedListMultimap.create();

  private DistantDatabase(Lab lab, int delayMillis) {
    this.lab = lab;
    this.delayMillis = delayMillis;
  }

  static void run(Lab lab) throws Exception {
    System.setProperty("http.maxConnections", String.valueOf(CLIENTS));
    List<DistantDatabase> stores =
        Splitter.on(',')
            .splitToStream(System.getProperty("delays", SQLITE + ",0,1,5"))
            .map(delay -> new DistantDatabase(lab, Integer.parseInt(delay)))
            .toList();
    // The stores take turns, so that a change in the machine's speed falls on all of them.
    for (int round = 0; round < ROUNDS; round++) {
      for (DistantDatabase store : stores) {
        try (PostgresRelay relay =
            new PostgresRelay(
                PostgresServer.shared(), Duration.ofMillis(Math.max(0, store.delayMillis)))) {
          store.sell(relay);
          store.release(relay);
        }
      }
    }
    for (DistantDatabase store : stores) {
      lab.report(
          "On %s, with the median and the range:",
          store.delayMillis == SQLITE ? "SQLite" : "PostgreSQL, " + store.delayMillis + " ms away");
      Multimaps.asMap(store.figures)
          .forEach(
              (name, values) ->
                  lab.report(
                      "  %s: %.0f (%.0f to %.0f)",
                      name, Lab.median(values), Collections.min(values), Collections.max(values)));
    }
  }

  private String database(PostgresRelay relay) {
    return delayMillis == SQLITE
        ? ""
        : "database: {url: '"
            + relay.url(PostgresServer.shared().create())
            + "', user: confirmd}\n";
  }

  /** Makes invoices, and then pays some in one block, while a webhook takes every event. */
  private void sell(PostgresRelay relay) throws Exception {
    try (SmallNode small = new SmallNode();
        Launched daemon =
            new Launched(
                lab.fresh(),
                small.settings() + Wallet.watch("") + small.webhook("") + database(relay))) {
      Client api = daemon.api();
      api.awaitSyncedAt(small.chain.tip());
      List<Script> scripts = makeInvoices(api, INVOICES_TO_WARM_UP);
      long start = System.nanoTime();
      makeInvoices(api, INVOICES_TIMED);
      figures.put(
          "Invoices made each second, by eight clients",
          1e3 * INVOICES_TIMED / Lab.millisSince(start));

      daemon.awaitIdle();
      Header header =
          small.chain.mine(Instant.now(), List.of(small.paymentsTo(scripts.subList(0, PAID))));
      PostgresRelay.Counts before = relay.counts();
      // Nothing is sent before the commit, so the first request bounds it.
      figures.put(
          "A block with 1,000 payments to invoices, until it is committed, ms",
          small.millisUntilHeard(1, () -> small.node.announce(List.of(header))));
      figures.put(
          "  its round trips, with those for the first webhooks",
          (double) relay.counts().minus(before).roundTrips());
    }
  }

  private static List<Script> makeInvoices(Client api, int count) throws Exception {
    ExecutorService clients = Executors.newFixedThreadPool(CLIENTS);
    try {
      Callable<String> one = () -> makeInvoice(api);
      List<Script> scripts = new ArrayList<>();
      List<Future<String>> made = clients.invokeAll(Collections.nCopies(count, one));
      for (Future<String> address : made) {
        scripts.add(Address.parse(address.get(), Network.REGTEST).script());
      }
      return scripts;
    } finally {
      clients.shutdown();
    }
  }

  /** Returns its address. The tests' own HTTP client would take one of the two cores for itself. */
  private static String makeInvoice(Client api) throws IOException {
    HttpURLConnection request =
        (HttpURLConnection)
            URI.create("http://" + api.address() + "/v1/invoices").toURL().openConnection();
    request.setRequestProperty("Authorization", "Bearer " + api.token());
    request.setRequestProperty("Content-Type", "application/json");
    request.setDoOutput(true);
    request
        .getOutputStream()
        .write(
            "{\"id\": \"%s\", \"amount_sats\": 10000, \"watch_id\": \"shop\"}"
                .formatted(UUID.randomUUID())
                .getBytes(UTF_8));
    assertThat(request.getResponseCode()).isEqualTo(201);
    try (InputStream body = request.getInputStream()) {
      return Client.JSON.readTree(body.readAllBytes()).path("address").asText();
    }
  }

  /** Mines payments to a wallet, and then the block that makes them all safe. */
  private void release(PostgresRelay relay) throws Exception {
    try (SmallNode small = new SmallNode();
        Launched daemon =
            new Launched(
                lab.fresh(),
                small.settings()
                    + Wallet.watch("next_index: " + MADE_SAFE)
                    + "policies: {default: {attacker_share: 1%, min_confirmations: 4}}\n"
                    + small.webhook("payment.safe")
                    + database(relay))) {
      Client api = daemon.api();
      api.awaitSyncedAt(small.chain.tip());
      List<RawTx> payments = List.of(small.paymentsTo(Lab.WALLET.scripts(0, MADE_SAFE)));
      for (int block = 1; block < 4; block++) {
        Header header = small.chain.mine(Instant.now(), block == 1 ? payments : List.of());
        small.node.announce(List.of(header));
        api.awaitSyncedAt(header);
        daemon.awaitIdle();
      }
      Header header = small.chain.mine(Instant.now(), List.of());
      List<Double> millis =
          small.millisUntilEachHeard(MADE_SAFE, () -> small.node.announce(List.of(header)));
      figures.put("A block that makes 10,000 safe, until it is committed, ms", millis.get(0));
      figures.put("  until its last webhook, ms", Iterables.getLast(millis));
      figures.put("  peak resident memory, MB", daemon.peakMegabytes());
    }
  }
}
