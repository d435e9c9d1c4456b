package dev.confirmd.it;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.confirmd.app.demo.LoopbackNode;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.regtest.NodeChain;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Configs;
import dev.confirmd.testing.Jar;
import dev.confirmd.testing.PostgresServer;
import dev.confirmd.testing.ShopServer;
import dev.confirmd.testing.Wait;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Two packaged instances on one PostgreSQL, under traffic, while each of the three fails in turn.
 */
class TakeoverIT {
  @TempDir Path folder;

  private final Map<Jar, Client> instances = new ConcurrentHashMap<>();
  private final List<JsonNode> followed = new CopyOnWriteArrayList<>();

  private void startOne(String yaml) throws IOException {
    Jar jar = Jar.run(Files.createTempDirectory(folder, "instance"), yaml);
    instances.put(jar, jar.api());
  }

  private static boolean leads(Client api) {
    return api.json("/v1/status").path("role").asText().equals("leader")
        && api.get("/readyz").statusCode() == 200;
  }

  private Jar awaitLeader(String after, Jar except) {
    long start = System.nanoTime();
    Jar leader =
        Wait.patiently()
            .until(
                () ->
                    instances.keySet().stream()
                        .filter(jar -> !jar.equals(except) && leads(instances.get(jar)))
                        .findAny(),
                Optional::isPresent)
            .orElseThrow();
    System.out.printf("In sync %.1f s after %s%n", (System.nanoTime() - start) / 1e9, after);
    int heard = followed.size();
    Wait.until("events flow", () -> followed.size() > heard + 40);
    return leader;
  }

  /** Asks each instance in turn for what follows the last event that it has. */
  private void follow() {
    for (Client api : instances.values()) {
      long last =
          followed.isEmpty() ? 0 : followed.get(followed.size() - 1).path("sequence").asLong();
      HttpResponse<String> reply =
          api.start("GET", "/v1/events?limit=1000&after=" + last)
              .orTimeout(1, TimeUnit.SECONDS)
              .exceptionally(down -> null)
              .join();
      if (reply != null && reply.statusCode() == 200) {
        Client.parse(reply.body()).path("items").forEach(followed::add);
      }
    }
  }

  @Test
  void aKillAFreezeAndARestartOfTheDatabaseLoseAndRepeatNothing() throws IOException {
    NodeChain chain = new NodeChain();
    chain.mine(Instant.now(), List.of());
    ScheduledExecutorService follower = Executors.newSingleThreadScheduledExecutor();
    try (PostgresServer postgres = new PostgresServer(folder.resolve("postgres"));
        LoopbackNode node = new LoopbackNode(Network.REGTEST, chain, 0);
        ShopServer shop = new ShopServer();
        Traffic traffic = new Traffic(chain, node, Duration.ofMillis(100))) {
      String yaml =
          Configs.base("regtest", node.address())
              + Configs.WATCHES
              + shop.yaml()
              + postgres.yaml(postgres.create())
              + "risk: {timestamp_slack: 0s, final_depth: 8}";
      startOne(yaml);
      startOne(yaml);
      var unused = follower.scheduleWithFixedDelay(this::follow, 0, 20, TimeUnit.MILLISECONDS);
      Jar killed = awaitLeader("the start", null);

      killed.close();
      instances.remove(killed);
      Jar frozen = awaitLeader("a kill", null);
      startOne(yaml);

      frozen.signal("STOP");
      Jar successor = awaitLeader("a freeze", frozen);
      frozen.signal("CONT");
      frozen.awaitLog("No longer the leader", "Standing by");
      assertThat(successor.log()).doesNotContain("No longer the leader");

      postgres.close();
      for (Client api : instances.values()) {
        api.awaitProblem("Giving no verdicts");
        assertThat(api.get("/readyz").statusCode()).isEqualTo(503);
      }
      postgres.start();
      Client api = instances.get(awaitLeader("the database's return", null));

      Audit.assertNothingLost(api, chain, shop, traffic.finish());
      assertThat(instances.values()).filteredOn(TakeoverIT::leads).hasSize(1);
      List<JsonNode> stored = api.events();
      Wait.until("the follower has all", () -> followed.size() >= stored.size());
      assertThat(followed.stream().map(Audit::asSent))
          .isEqualTo(stored.stream().map(Audit::asSent).toList());
      for (Jar jar : instances.keySet()) {
        assertThat(jar.terminate()).isZero();
        assertThat(jar.log()).doesNotContain("hunter2", "\tat ");
      }
    } finally {
      follower.shutdownNow();
      instances.keySet().forEach(Jar::close);
    }
  }
}
