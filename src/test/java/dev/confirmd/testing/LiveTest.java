package dev.confirmd.testing;

import static org.assertj.core.api.Assertions.assertThat;

import dev.confirmd.app.daemon.Daemon;
import dev.confirmd.app.demo.LoopbackNode;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.regtest.NodeChain;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.engine.step.Timing;
import dev.confirmd.node.p2p.PeerTiming;
import dev.confirmd.store.DataFolder;
import dev.confirmd.store.PostgresSettings;
import dev.confirmd.store.Store;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;

/** Gives a test the whole daemon in this process, between a loopback node and a shop. */
@Tag("both-stores")
public abstract class LiveTest {
  protected static final RawTx PAY = Coins.payment(1, 250_000);
  protected static final Outpoint ID = PAY.output(0);

  public static final PeerTiming BRISK =
      new PeerTiming(
          Duration.ofMillis(100),
          Duration.ofSeconds(2),
          Duration.ofSeconds(3),
          Duration.ofMillis(300),
          Duration.ofMillis(100));

  @TempDir protected Path folder;
  protected final NodeChain chain = new NodeChain();
  protected LoopbackNode node;
  protected ShopServer shop;
  protected Daemon daemon;
  protected Client api;
  protected Duration realClockAhead = Duration.ZERO;
  private String database;

  @BeforeEach
  protected void startNodeAndShop() throws IOException {
    chain.mine(Instant.now(), List.of());
    node = new LoopbackNode(Network.REGTEST, chain, 0);
    shop = new ShopServer();
  }

  /** Blocks mined at once then give a t of seconds, so a payment is safe at four of them. */
  protected String settings(Object... peers) {
    return Configs.base("regtest", peers) + Configs.WATCHES + "risk: {timestamp_slack: 0s}\n";
  }

  /** The configuration's line for the store, if that is not SQLite. */
  protected String database() {
    if (database == null) {
      database =
          PostgresServer.isChosen()
              ? PostgresServer.shared().yaml(PostgresServer.shared().create())
              : "";
    }
    return database;
  }

  protected void start(String yaml) {
    if (daemon != null) {
      daemon.close();
    }
    daemon =
        Daemon.start(
            Configs.read(folder, yaml + "\n" + database()),
            new Timing(
                InstantSource.system(),
                InstantSource.offset(InstantSource.system(), realClockAhead),
                BRISK));
    api = new Client(daemon.address());
    Wait.until("it leads", () -> daemon.status().leads());
  }

  /** That of a daemon that has been closed. */
  protected Store openStore(DataFolder data) {
    PostgresSettings shared = Configs.read(folder, database()).storage().database();
    if (shared == null) {
      return Store.open(data, Network.REGTEST);
    }
    return Wait.patiently()
        .until(PostgresServer.client(shared, Network.REGTEST)::lead, Optional::isPresent)
        .orElseThrow()
        .store();
  }

  protected void startInSync() {
    start(settings(node.address()) + shop.yaml());
    api.awaitSyncedAt(chain.tip());
  }

  protected void mine(int blocks, RawTx... inFirst) {
    for (int i = 0; i < blocks; i++) {
      api.awaitSyncedAt(node.mine(Instant.now(), i == 0 ? inFirst : new RawTx[0]));
    }
  }

  /** Replaces the last blocks by more, empty ones. */
  protected void reorganise(int depth) {
    synchronized (chain) {
      chain.rewind(chain.height() - depth);
      IntStream.rangeClosed(0, depth).forEach(unused -> chain.mine(Instant.now(), List.of()));
    }
  }

  @AfterEach
  protected void stopAll() throws IOException {
    try (LoopbackNode closedNode = node;
        ShopServer closedShop = shop;
        Daemon closedDaemon = daemon) {
      assertThat(daemon == null ? null : daemon.failure().getNow(null)).isNull();
    }
  }
}
