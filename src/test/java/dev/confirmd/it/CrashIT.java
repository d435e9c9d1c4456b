package dev.confirmd.it;

import static dev.confirmd.testing.Coins.coin;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.confirmd.app.demo.LoopbackNode;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.regtest.NodeChain;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Configs;
import dev.confirmd.testing.Jar;
import dev.confirmd.testing.ShopServer;
import dev.confirmd.testing.Told;
import dev.confirmd.testing.Wait;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Set {@code -Dkills=N} for more. */
class CrashIT {
  @TempDir Path folder;

  private final NodeChain chain = new NodeChain();
  private LoopbackNode node;
  private ShopServer shop;
  private String yaml;

  @BeforeEach
  void start() throws IOException {
    // A payment whose clock starts at the genesis block, stamped 2011, would never be safe.
    chain.mine(Instant.now(), List.of());
    node = new LoopbackNode(Network.REGTEST, chain, 0);
    shop = new ShopServer();
    yaml =
        Configs.base("regtest", node.address())
            + Configs.WATCHES
            + shop.yaml()
            + "risk: {timestamp_slack: 0s, final_depth: 8}";
  }

  @AfterEach
  void stop() throws IOException {
    shop.close();
    node.close();
  }

  /** Runs the daemon once more, and checks that the shop ends with all that happened, once. */
  private void assertNothingLost(List<String> payments) throws IOException {
    try (Jar daemon = Jar.run(folder, yaml)) {
      Client api = daemon.api();
      Audit.assertNothingLost(api, chain, shop, payments);
    }
  }

  @Test
  @Timeout(value = 3, unit = TimeUnit.HOURS)
  void killsAtRandomInstantsLoseAndRepeatNothing() throws IOException, SQLException {
    PastEvents past = new PastEvents(folder.resolve("data/confirmd.db"));
    Random random = new Random(2);
    Random failures = new Random(3);
    shop.answerWith(event -> failures.nextInt(20) == 0 ? 500 : 204);
    try (Traffic traffic = new Traffic(chain, node, Duration.ofMillis(100))) {
      for (int kill = 0; kill < Integer.getInteger("kills", 10); kill++) {
        if (kill == 2) {
          past.beginNoting();
        }
        String retention = kill > 2 && kill % 2 == 1 ? "\nretention: 3s" : "";
        try (Jar daemon = Jar.run(folder, yaml + retention)) {
          // One kill in five falls while it starts, the first of all among them.
          if (kill % 5 > 0) {
            daemon.api();
          }
          Instant instant = Instant.now().plusMillis(random.nextInt(2500));
          Wait.patiently()
              .pollInterval(Duration.ofMillis(1))
              .until(() -> Instant.now().isAfter(instant));
          assertThat(daemon.isAlive()).as(daemon.log()).isTrue();
        }
      }
      assertThat(shop.taken()).as("the kills fell amid deliveries").isNotEmpty();
      shop.answerWith(event -> 204);
      List<String> payments = traffic.finish();
      try (Jar daemon = Jar.run(folder, yaml)) {
        Client api = daemon.api();
        Audit.awaitDelivered(api, chain);
        List<JsonNode> removed = past.read(shop);
        assertThat(removed).as("retention was at work").isNotEmpty();
        Audit.assertNothingLost(api, shop, payments, removed);
      }
    }
  }

  @Test
  void whenNothingMoreCanBeWrittenItExitsAndLosesNothing() throws IOException {
    try (Traffic traffic = new Traffic(chain, node, Duration.ofMillis(20));
        Jar daemon = Jar.runWithFilesUpTo(2500, folder, yaml)) {
      daemon.api();

      assertThat(daemon.exitCode()).isEqualTo(1);
      assertThat(daemon.log()).contains("stopped after a failure", "SQLITE_");
      assertNothingLost(traffic.finish());
    }
  }

  @Test
  void sigtermStopsItCleanlyEvenWhileTheShopHangs() throws IOException {
    CompletableFuture<Integer> released = new CompletableFuture<>();
    CompletableFuture<Boolean> hanging = new CompletableFuture<>();
    shop.answerWith(
        event -> {
          hanging.complete(true);
          return released.join();
        });
    try (Traffic traffic = new Traffic(chain, node, Duration.ofMillis(50));
        Jar daemon = Jar.run(folder, yaml)) {
      Wait.until("a request hangs", hanging::isDone);
      Client api = daemon.api();
      var unused = api.get("/healthz"); // So that the poll has a connection at once.
      CompletableFuture<HttpResponse<String>> longPoll =
          api.start("GET", "/v1/events?after=999999&wait=2m");
      int height = api.json("/v1/status").path("height").asInt();
      Wait.until(
          "the daemon has gone on", () -> api.json("/v1/status").path("height").asInt() > height);

      assertThat(daemon.terminate()).isZero();
      assertThat(Client.parse(longPoll.join().body())).hasToString("{\"items\":[],\"next\":null}");
      assertThat(folder.resolve("data/confirmd.db-wal")).doesNotExist();
      released.complete(503);
      shop.answerWith(event -> 204);
      assertNothingLost(traffic.finish());
    }
  }

  @Test
  void aRestoredBackupReplaysUnderTheOldIdsAndThenRestatesUnderNewOnes() throws IOException {
    List<RawTx> payments =
        IntStream.range(0, 3).mapToObj(coin -> Coins.payment(coin, 1000)).toList();
    try (Jar daemon = Jar.run(folder, yaml)) {
      Client api = daemon.api();
      // At the backup the first is safe, the second is confirming, and the third is not yet made.
      for (int block = 0; block < 20; block++) {
        api.awaitSyncedAt(
            node.mine(
                Instant.now(),
                block % 4 == 0 && block < 12
                    ? new RawTx[] {payments.get(block / 4)}
                    : new RawTx[0]));
        if (block == 5) {
          try (Jar backup = Jar.start(folder, "backup", "--config", "confirmd.yaml", "copy.db")) {
            assertThat(backup.exitCode()).as(backup.log()).isZero();
          }
        }
      }
      payments.forEach(tx -> shop.hears(tx.output(0), "payment.final"));
    }
    List<JsonNode> original = shop.taken();
    long lastSequence =
        original.stream().mapToLong(event -> event.path("sequence").asLong()).max().orElseThrow();

    Files.move(
        folder.resolve("copy.db"),
        Files.createDirectory(folder.resolve("restored")).resolve("confirmd.db"));
    try (Jar daemon = Jar.run(folder, yaml, "--data-dir", "restored")) {
      daemon.api().awaitSyncedAt(chain.tip());
      Client api = daemon.api();
      Supplier<Map<Boolean, List<JsonNode>>> byRestated =
          () ->
              api.all("/v1/events?after=" + lastSequence).stream()
                  .collect(
                      Collectors.partitioningBy(event -> event.at("/data/restated").asBoolean()));
      Wait.until("all three are restated", () -> byRestated.get().get(true).size() == 3);
      List<JsonNode> replayed = byRestated.get().get(false);
      assertThat(byRestated.get().get(true))
          .allMatch(event -> Told.type(event).equals("payment.safe"))
          .extracting(Audit::id)
          .doesNotContainAnyElementsOf(original.stream().map(Audit::id).toList());

      assertThat(replayed).filteredOn(event -> Told.type(event).equals("payment.safe")).hasSize(2);
      assertThat(replayed)
          .filteredOn(event -> Told.type(event).matches("payment.(seen|safe|final)"))
          .extracting(Audit::id)
          .isSubsetOf(original.stream().map(Audit::id).toList());
    }
  }
}
