package dev.confirmd.daemon;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.confirmd.bitcoin.Block;
import dev.confirmd.bitcoin.Header;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.config.Config;
import dev.confirmd.node.Link;
import dev.confirmd.node.Pace;
import dev.confirmd.node.PeerEvent;
import dev.confirmd.payment.PaymentJson;
import dev.confirmd.regtest.NodeChain;
import dev.confirmd.regtest.RawTx;
import dev.confirmd.store.Blocks;
import dev.confirmd.store.Event;
import dev.confirmd.store.Numbered;
import dev.confirmd.store.Payments;
import dev.confirmd.store.Store;
import dev.confirmd.store.Stores;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Configs;
import dev.confirmd.testing.Told;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.bitcoinj.base.Sha256Hash;

/**
 * The engine and the store, with a node whose messages wait in a queue instead of a socket. The
 * test decides when each is delivered and how time passes, so every run is the same.
 */
final class Rig implements AutoCloseable {
  static final String PEER = "127.0.0.1:1";
  static final Instant START = Instant.parse("2026-01-01T00:00:00Z");

  final NodeChain chain = new NodeChain();
  final Store store = Stores.fresh();
  final List<JsonNode> events = new ArrayList<>();
  Instant now = START;
  Config config;
  Engine engine;

  /** What the node says of itself. It has every block all the same. */
  boolean pruned;

  /** Told of each event as it is committed. */
  Consumer<JsonNode> onEvent = event -> {};

  private final Deque<PeerEvent> queue = new ArrayDeque<>();
  private Instant realNow = START;
  private QueueLink link;

  /**
   * Starts in sync, ten minutes after a block that it fetched and just after one that it saw
   * arrive.
   */
  Rig(Config config) {
    this.config = config;
    chain.mine(now, List.of());
    restart();
    mineAfter(10);
  }

  /** With {@link Configs#WATCHES}, unless the settings have their own. */
  static Config config(Path folder, String settings) {
    return Configs.read(
        folder,
        Configs.base("regtest", PEER)
            + (settings.contains("watches:") ? "" : Configs.WATCHES)
            + settings);
  }

  /** Loses all that is not committed. */
  void crash() {
    engine = null;
    link = null;
    queue.clear();
  }

  void start() {
    engine = new Engine(config, store, new Timing(() -> now, () -> realNow, Pace.NORMAL));
  }

  void restart() {
    crash();
    start();
    connect();
    deliverAll();
  }

  boolean isConnected() {
    return link != null;
  }

  void connect() {
    link = new QueueLink();
    queue.add(new PeerEvent.Up(link, "/rig/", chain.height(), pruned, true));
  }

  void disconnect() {
    queue.add(new PeerEvent.Down(link, "it closed the connection"));
    link = null;
  }

  /** Moves the chain's clock alone: the peer stays as attentive as it was. */
  void pass(Duration time) {
    now = now.plus(time);
  }

  /** Moves both clocks while the daemon does nothing, as when it is frozen or idle. */
  void passInRealTime(Duration time) {
    pass(time);
    realNow = realNow.plus(time);
  }

  void announce(List<Header> headers) {
    if (isConnected()) {
      queue.add(new PeerEvent.Headers(link, headers, now));
    }
  }

  void announceTx(RawTx tx) {
    if (isConnected()) {
      queue.add(new PeerEvent.Announced(link, List.of(), List.of(tx.txid())));
    }
  }

  void relay(RawTx... transactions) {
    for (RawTx tx : transactions) {
      chain.accept(tx);
      announceTx(tx);
      deliverAll();
    }
  }

  Header mineAfter(int minutes, RawTx... transactions) {
    pass(Duration.ofMinutes(minutes));
    return mineStamped(now, transactions);
  }

  Header mineStamped(Instant stamp, RawTx... transactions) {
    Header header = chain.mine(stamp, List.of(transactions));
    announce(List.of(header));
    deliverAll();
    return header;
  }

  /** Mines blocks a minute apart, with the transactions in the first. */
  void mineQuickly(int blocks, RawTx... transactions) {
    mineAfter(1, transactions);
    IntStream.range(1, blocks).forEach(unused -> mineAfter(1));
  }

  /** Replaces the last blocks by one more than as many, with the transactions at this offset. */
  void reorganise(int depth, int offset, RawTx... transactions) {
    pass(Duration.ofMinutes(1));
    chain.rewind(chain.height() - depth);
    announce(
        IntStream.rangeClosed(0, depth)
            .mapToObj(i -> chain.mine(now, i == offset ? List.of(transactions) : List.of()))
            .toList());
    deliverAll();
  }

  /** Returns whether there was a message to deliver. */
  boolean deliverOne() {
    if (engine == null || queue.isEmpty()) {
      return false;
    }
    engine.handle(queue.remove());
    return true;
  }

  void step() {
    if (engine != null) {
      for (Numbered event : engine.step().events()) {
        Event stored = store.tables().events().find(event.id()).orElseThrow();
        // As it was when it happened.
        JsonNode json = ((ObjectNode) Client.parse(stored.text())).without("superseded_by");
        events.add(json);
        onEvent.accept(json);
      }
    }
  }

  /** Runs until the engine and the node have nothing more to say. */
  void deliverAll() {
    do {
      step();
    } while (deliverOne());
  }

  /** As {@link #deliverAll}, once a poll is due. */
  void poll() {
    realNow = realNow.plus(Pace.NORMAL.poll());
    deliverAll();
  }

  boolean isInSync() {
    return engine.status().isInSync(() -> realNow);
  }

  /** Every stored payment as the API shows it, by id. */
  Map<String, JsonNode> payments() {
    Blocks blocks = store.tables().blocks();
    PaymentJson json =
        new PaymentJson(
            engine.status().rules(), blocks.tip().orElseThrow().height(), now, blocks::range);
    return store
        .tables()
        .payments()
        .page(Payments.Filter.ALL, Long.MAX_VALUE, 10_000)
        .items()
        .stream()
        .collect(
            Collectors.toMap(
                payment -> payment.id().toString(), payment -> Client.parse(json.of(payment))));
  }

  JsonNode payment(Outpoint id) {
    return requireNonNull(payments().get(id.toString()), "no such payment");
  }

  String state(Outpoint id) {
    return payment(id).path("state").asText();
  }

  List<String> story(Outpoint id) {
    return Told.story(events, id);
  }

  List<JsonNode> told(Outpoint id, String type) {
    return Told.data(events, id, type);
  }

  @Override
  public void close() {
    Stores.discard(store);
  }

  private final class QueueLink implements Link {
    @Override
    public String name() {
      return PEER;
    }

    @Override
    public void requestHeaders(List<Sha256Hash> locator) {
      answer(new PeerEvent.Headers(this, chain.headersAfter(locator), now));
    }

    @Override
    public void ping(long nonce) {
      answer(new PeerEvent.Pong(this, nonce));
    }

    @Override
    public void requestBlocks(List<Sha256Hash> hashes) {
      hashes.forEach(
          hash ->
              chain
                  .block(hash)
                  .ifPresent(bytes -> answer(new PeerEvent.GotBlock(this, Block.read(bytes)))));
    }

    @Override
    public void requestTransactions(List<Sha256Hash> txids) {
      txids.forEach(
          txid ->
              chain.transaction(txid).ifPresent(tx -> answer(new PeerEvent.GotTx(this, tx.tx()))));
    }

    @Override
    public void requestMempool() {
      answer(new PeerEvent.Announced(this, List.of(), chain.mempool()));
    }

    @Override
    public void close(String reason) {
      throw new AssertionError("dropped an honest peer: " + reason);
    }

    private void answer(PeerEvent event) {
      if (equals(link)) {
        queue.add(event);
      }
    }
  }
}
