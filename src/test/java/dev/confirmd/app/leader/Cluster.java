package dev.confirmd.app.leader;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.confirmd.app.daemon.Daemon;
import dev.confirmd.app.demo.LoopbackNode;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.regtest.NodeChain;
import dev.confirmd.engine.step.Timing;
import dev.confirmd.store.PostgresSettings;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Configs;
import dev.confirmd.testing.LiveTest;
import dev.confirmd.testing.PostgresServer;
import dev.confirmd.testing.ShopServer;
import dev.confirmd.testing.Wait;
import dev.confirmd.testing.Wallet;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;

/** A primary and its streaming replica, and confirmd instances whose URL lists both. */
final class Cluster implements AutoCloseable {
  PostgresServer primary;
  PostgresServer replica;
  final String database;
  final NodeChain chain = new NodeChain();
  final LoopbackNode node;
  final ShopServer shop = new ShopServer();

  private final Path folder;
  private final String settings;
  private final Map<String, Daemon> instances = new ConcurrentHashMap<>();

  Cluster(Path folder) throws IOException {
    this.folder = folder;
    primary = new PostgresServer(folder.resolve("first"));
    database = primary.create();
    replica = new PostgresServer(folder.resolve("second"), primary);
    chain.mine(Instant.now(), List.of());
    node = new LoopbackNode(Network.REGTEST, chain, 0);
    settings =
        Configs.base("regtest", node.address())
            + Wallet.watch("gap_limit: 20")
            + "webhooks: ["
            + shop.item("shop", "events: [invoice.paid, database.rolled_back]")
            + "]\n"
            + "risk: {timestamp_slack: 0s, final_depth: 10}\n"
            + "database: {url: 'jdbc:postgresql://%s,%s/%s', user: confirmd}\n"
                .formatted(primary.address(), replica.address(), database);
  }

  /**
   * Starts the instance with this name, which keeps its data folder. A running one is stopped
   * first.
   */
  @CanIgnoreReturnValue
  Client start(String name) {
    stop(name);
    Daemon daemon =
        Daemon.start(
            Configs.read(folder.resolve(name), settings),
            new Timing(InstantSource.system(), InstantSource.system(), LiveTest.BRISK));
    instances.put(name, daemon);
    return new Client(daemon.address());
  }

  void stop(String name) {
    Daemon daemon = instances.remove(name);
    if (daemon != null) {
      assertThat(daemon.failure().getNow(null)).isNull();
      daemon.close();
    }
  }

  /** Stops an instance and deletes its data folder, as when its machine is replaced. */
  void replace(String name) throws IOException {
    stop(name);
    MoreFiles.deleteRecursively(folder.resolve(name), RecursiveDeleteOption.ALLOW_INSECURE);
  }

  PostgresSettings databaseSettings() {
    return Configs.read(folder, settings).storage().database();
  }

  List<Client> leaders() {
    return instances.values().stream()
        .filter(daemon -> daemon.status().leads())
        .map(daemon -> new Client(daemon.address()))
        .toList();
  }

  /**
   * Promotes the replica. The former primary becomes {@link #replica}, though it does not follow
   * the new one.
   */
  void promote() {
    PostgresServer former = primary;
    primary = replica;
    replica = former;
    primary.promote();
  }

  /** Asks each instance that leads for this invoice, and returns its address if one has made it. */
  Optional<String> tryInvoice(String id) {
    return leaders().stream()
        .map(
            api ->
                api.start(
                        "POST",
                        "/v1/invoices",
                        "{\"id\": \"" + id + "\", \"amount_sats\": 250000, \"watch_id\": \"shop\"}")
                    .orTimeout(5, TimeUnit.SECONDS)
                    .exceptionally(down -> null)
                    .join())
        .filter(reply -> reply != null && reply.statusCode() / 100 == 2)
        .map(reply -> Client.parse(reply.body()).path("address").asText())
        .findFirst();
  }

  /** Makes an invoice as soon as an instance can, and returns its address. */
  @CanIgnoreReturnValue
  String invoice(String id) {
    return Wait.patiently().until(() -> tryInvoice(id), Optional::isPresent).orElseThrow();
  }

  /** The stored events that report a restore which confirmd found by itself. */
  int rollbacks() {
    return Integer.parseInt(
        primary.query(database, "SELECT COUNT(*) FROM events WHERE type = 'database.rolled_back'"));
  }

  int restores() {
    return Integer.parseInt(primary.query(database, "SELECT restores FROM daemon_state"));
  }

  @Override
  public void close() throws IOException {
    try (PostgresServer first = primary;
        PostgresServer second = replica;
        LoopbackNode closedNode = node;
        ShopServer closedShop = shop) {
      List.copyOf(instances.keySet()).forEach(this::stop);
    }
  }
}
