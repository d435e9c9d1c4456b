package dev.confirmd.bench;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.confirmd.app.demo.Receiver;
import dev.confirmd.bitcoin.Header;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.PostgresServer;
import dev.confirmd.testing.Told;
import dev.confirmd.testing.Wallet;
import dev.confirmd.wallet.descriptor.Address;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * What a flood of dust at one invoice costs the other customers, in a heap of 128 MB. The same run
 * is made without the flood and with it. The flood is 500 versions of a transaction with 3,000
 * outputs, and then 100,000 outputs that are mined.
 */
final class DustFlood {
  private static final int VERSIONS = 500;
  private static final int OUTPUTS = 3_000;
  private static final int MINED = 100_000;
  private static final int BLOCKS = 40;
  private static final int STARTS = 5;
  private static final String HEAP = "-Xmx128m";

  private final SmallNode small;
  private final boolean flooded;
  private final Map<String, Double> figures = new LinkedHashMap<>();
  private final BlockingQueue<Long> paid = new LinkedBlockingQueue<>();
  private final Deque<Script> unconfirmed = new ArrayDeque<>();
  private int coins = 1_000_000;

  private DustFlood(SmallNode small, boolean flooded) {
    this.small = small;
    this.flooded = flooded;
  }

  static void run(Lab lab) throws Exception {
    for (boolean onPostgres : List.of(false, true)) {
      Map<String, Double> without = measure(lab, onPostgres, false);
      Map<String, Double> with = measure(lab, onPostgres, true);
      lab.report("Dust on %s, without and with the flood:", onPostgres ? "PostgreSQL" : "SQLite");
      with.forEach(
          (name, value) ->
              lab.report(
                  "  %s: %.1f and %.1f, or %.2f x",
                  name, without.get(name), value, value / without.get(name)));
    }
  }

  private static Map<String, Double> measure(Lab lab, boolean onPostgres, boolean flooded)
      throws Exception {
    try (SmallNode small = new SmallNode()) {
      DustFlood run = new DustFlood(small, flooded);
      try (Receiver shop = new Receiver(run::hear)) {
        String yaml =
            small.settings()
                + Wallet.watch("")
                + "checkout: {listen: '127.0.0.1:0'}\npolicies: {default: {attacker_share: 1%, min_confirmations: 4}}\n"
                + "webhooks: [{url: '%s', secret: '%s'}]\n"
                    .formatted(shop.webhook().url(), shop.webhook().secrets().get(0).reveal())
                + (onPostgres
                    ? PostgresServer.shared().yaml(PostgresServer.shared().create())
                    : "");
        run.play(lab, yaml, onPostgres);
      }
      return run.figures;
    }
  }

  private int hear(JsonNode event) {
    if (Told.type(event).equals("invoice.paid")
        && !event.at("/data/id").asText().equals("victim")) {
      paid.add(System.nanoTime());
    }
    return 204;
  }

  private void play(Lab lab, String yaml, boolean onPostgres) throws Exception {
    Path folder = lab.fresh();
    try (Launched daemon = new Launched(folder, yaml, HEAP)) {
      Client api = daemon.api();
      api.awaitSyncedAt(small.chain.tip());
      api.invoice("'id': 'victim', 'amount_sats': 250000, 'watch_id': 'shop'");
      sell(api, 100, () -> List.of()); // Warms the JVM.

      figures.put(
          "Webhook among the versions, ms",
          sell(
              api,
              BLOCKS,
              () -> {
                for (int i = 0; flooded && i < (VERSIONS + BLOCKS - 1) / BLOCKS; i++) {
                  RawTx version = Coins.dust(Coins.coin(0), Wallet.address(0), OUTPUTS, coins++);
                  small.node.relay(version);
                  daemon.awaitIdle();
                }
                return List.of();
              }));
      small.chain.setMempool(List.of());
      // Ten such transactions fill a block.
      figures.put(
          "Webhook from the blocks that are full of dust, ms",
          sell(
              api,
              4,
              () ->
                  Stream.generate(
                          () ->
                              Coins.dust(
                                  Coins.coin(coins++),
                                  flooded ? Wallet.address(0) : Coins.PAYER,
                                  MINED / 40,
                                  0))
                      .limit(10)
                      .toList()));
      figures.put("Webhook while the dust confirms, ms", sell(api, BLOCKS, () -> List.of()));
      figures.put("Page while the dust confirms, ms", page(api));
      assertThat(api.json("/v1/invoices/victim").path("seen_sats").asLong())
          .isGreaterThanOrEqualTo(flooded ? MINED * Coins.DUST : 0);
    }
    stopped(lab, folder, yaml, onPostgres, "while the dust confirms");

    try (Launched daemon = new Launched(folder, yaml, HEAP)) {
      Client api = daemon.api();
      api.awaitSyncedAt(small.chain.tip());
      sell(api, 100 - BLOCKS, () -> List.of());
      figures.put(
          "Webhook while the dust becomes payments, ms", sell(api, BLOCKS, () -> List.of()));
      figures.put("Page while the dust becomes payments, ms", page(api));
      drain(api);
      assertThat(api.json("/v1/invoices/victim").path("safe_sats").asLong())
          .isEqualTo(flooded ? MINED * Coins.DUST : 0);
      figures.put("Webhook afterwards, ms", sell(api, BLOCKS, () -> List.of()));
      figures.put("Page afterwards, ms", page(api));
      figures.put("Peak resident memory, MB", daemon.peakMegabytes());
    }
    stopped(lab, folder, yaml, onPostgres, "afterwards");
  }

  /**
   * Mines blocks that each pay a new invoice, and so make the one from three blocks before paid.
   * Returns the median time from a block to that webhook.
   *
   * @param before runs before each block, and gives more transactions for it
   */
  private double sell(Client api, int blocks, Supplier<List<RawTx>> before)
      throws InterruptedException {
    List<Double> millis = new ArrayList<>();
    for (int block = 0; block < blocks; block++) {
      List<RawTx> transactions = new ArrayList<>(before.get());
      unconfirmed.add(
          Address.parse(
                  api.invoice("'amount_sats': 10000, 'watch_id': 'shop'").path("address").asText(),
                  Network.REGTEST)
              .script());
      transactions.addAll(List.of(small.paymentsTo(List.of(unconfirmed.getLast()))));
      // The pause between blocks, out of step with the daemon's own timers.
      Thread.sleep(150 + (block * 37) % 100);
      Header header = small.chain.mine(Instant.now(), transactions);
      long start = System.nanoTime();
      small.node.announce(List.of(header));
      if (unconfirmed.size() == 4) {
        unconfirmed.remove();
        millis.add(
            (requireNonNull(paid.poll(2, TimeUnit.MINUTES), "no invoice was paid") - start) / 1e6);
      }
      api.awaitSyncedAt(header);
    }
    return Lab.median(millis);
  }

  /** The median time to load another customer's page, while a status page asks for its overview. */
  private static double page(Client api) throws InterruptedException {
    String link =
        api.invoice("'amount_sats': 10000, 'watch_id': 'shop'").path("checkout_url").asText();
    List<Double> millis = new ArrayList<>();
    for (int i = 0; i < 200; i++) {
      CompletableFuture<?> overview =
          i % 20 == 0 ? api.start("GET", "/v1/overview") : CompletableFuture.completedFuture(true);
      long start = System.nanoTime();
      assertThat(Client.visit(link).statusCode()).isEqualTo(200);
      millis.add(Lab.millisSince(start));
      overview.join();
      Thread.sleep(10);
    }
    return Lab.median(millis);
  }

  /**
   * Waits until all the dust is payments, and delivered. Each message from the node brings a step,
   * which shortens the wait.
   */
  private void drain(Client api) throws InterruptedException {
    while (api.json("/v1/invoices/victim").path("deferred_sats").asLong() > 0
        || !api.json("/v1/deliveries?state=pending&limit=1").path("items").isEmpty()) {
      for (int i = 0; i < 400; i++) {
        small.node.sendToAll("pong", new byte[Long.BYTES]);
        Thread.sleep(5);
      }
    }
  }

  /** Takes the figures for which the daemon must have been stopped. */
  private void stopped(Lab lab, Path folder, String yaml, boolean onPostgres, String when)
      throws IOException {
    if (!onPostgres) {
      figures.put("File " + when + ", MB", Files.size(folder.resolve("data/confirmd.db")) / 1e6);
    }
    List<Double> starts = new ArrayList<>();
    List<Double> takeovers = new ArrayList<>();
    for (int round = 0; round < STARTS; round++) {
      try (Launched leader = new Launched(folder, yaml, HEAP)) {
        starts.add(1e3 * leader.secondsUntil("In sync at"));
        if (onPostgres) {
          try (Launched standby = new Launched(lab.fresh(), yaml, HEAP)) {
            standby.awaitLine("Standing by");
            standby.awaitIdle();
            leader.kill();
            Instant killed = Instant.now();
            takeovers.add(
                (double) Duration.between(killed, standby.timeOf("In sync at")).toMillis());
          }
        }
      }
    }
    figures.put("Restart " + when + ", ms", Lab.median(starts));
    if (onPostgres) {
      figures.put("Takeover " + when + ", ms", Lab.median(takeovers));
    }
  }
}
