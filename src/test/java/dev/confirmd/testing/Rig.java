package dev.confirmd.testing;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.Comparators;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.confirmd.app.config.Config;
import dev.confirmd.bitcoin.Header;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.regtest.NodeChain;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.engine.commands.Created;
import dev.confirmd.engine.commands.Issuance;
import dev.confirmd.engine.step.Engine;
import dev.confirmd.engine.step.Timing;
import dev.confirmd.ledger.event.CommittedEvent;
import dev.confirmd.ledger.event.StoredEvent;
import dev.confirmd.ledger.invoice.Amount;
import dev.confirmd.ledger.invoice.InvoiceBalance;
import dev.confirmd.ledger.invoice.InvoiceRequest;
import dev.confirmd.ledger.report.InvoiceJson;
import dev.confirmd.ledger.report.PaymentJson;
import dev.confirmd.ledger.watch.Watch;
import dev.confirmd.ledger.watch.WatchRequest;
import dev.confirmd.node.p2p.PeerTiming;
import dev.confirmd.store.Housekeeping;
import dev.confirmd.store.Store;
import dev.confirmd.store.Stores;
import dev.confirmd.store.tables.Blocks;
import dev.confirmd.store.tables.Payments;
import dev.confirmd.text.Problem;
import dev.confirmd.wallet.descriptor.Address;
import java.math.BigDecimal;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.concurrent.Executor;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Collectors;
import java.util.stream.IntStream;

/**
 * The engine and the store, with two nodes, of which only the first connects by itself. The test
 * decides when each message is delivered and how time passes, so every run is the same.
 */
public final class Rig {
  public static final String PEER = "127.0.0.1:1";
  public static final String OTHER_PEER = "127.0.0.1:2";
  public static final Instant START = Instant.parse("2026-01-01T00:00:00Z");
  private static final int MAX_MESSAGES = 1_000_000;

  public final RigNode node = new RigNode(PEER, this::clock);
  public final RigNode other = new RigNode(OTHER_PEER, this::clock);
  public final NodeChain chain = node.chain;
  public final Store store;
  public final List<JsonNode> events = new ArrayList<>();

  private final Map<Long, String> texts = new HashMap<>();

  /** The true time. */
  public Instant now = START;

  public Instant realNow = START;
  public Duration clockError = Duration.ZERO;
  public Config config;
  public Engine engine;

  public Executor deriver = Runnable::run;

  /** Told of each event as it is committed. */
  public Consumer<JsonNode> onEvent = event -> {};

  /** One with no blocks, whose daemon has never run. */
  public Rig() {
    store = Stores.fresh();
  }

  /**
   * Starts in sync, ten minutes after a block that it fetched and just after one that it saw
   * arrive.
   */
  public Rig(Config config) {
    this(config, Stores.fresh());
  }

  public Rig(Config config, Store store) {
    this.store = store;
    this.config = config;
    chain.mine(now, List.of());
    restart();
    mineAfter(10);
  }

  /** With {@link Configs#WATCHES}, unless the settings have their own. */
  public static Config config(Path folder, String settings) {
    return Configs.read(
        folder,
        Configs.base("regtest", PEER, OTHER_PEER)
            + (settings.contains("watches:") ? "" : Configs.WATCHES)
            + settings);
  }

  /** Loses all that is not committed. */
  public void crash() {
    engine = null;
    node.forget();
    other.forget();
  }

  public void start() {
    engine =
        new Engine(
            config.engine(),
            store,
            new Timing(this::clock, () -> realNow, PeerTiming.NORMAL),
            work -> deriver.execute(work));
    other.refuse();
  }

  public void restart() {
    crash();
    start();
    connect();
    deliverAll();
  }

  public boolean isConnected() {
    return node.isConnected();
  }

  public void connect() {
    node.connect();
  }

  public void disconnect() {
    node.disconnect();
  }

  /** Stops the daemon, and puts the backup in the place of its data. */
  public void restore(Stores.Dump backup) {
    crash();
    Stores.restore(backup);
  }

  /** What the daemon's machine says the time is. */
  public Instant clock() {
    return now.plus(clockError);
  }

  /** Sets that clock. The one that times the peers follows it forwards only. */
  public void setClockError(Duration error) {
    realNow = realNow.plus(Comparators.max(Duration.ZERO, error.minus(clockError)));
    clockError = error;
  }

  /** Moves the chain's clock alone: the peer stays as attentive as it was. */
  public void pass(Duration time) {
    now = now.plus(time);
  }

  /** Moves both clocks while the daemon does nothing, as when it is frozen or idle. */
  public void passInRealTime(Duration time) {
    pass(time);
    realNow = realNow.plus(time);
  }

  public void announce(List<Header> headers) {
    node.announce(headers);
  }

  public void announceTx(RawTx tx) {
    node.announceTxs(List.of(tx.txid()));
  }

  public void relay(RawTx... transactions) {
    for (RawTx tx : transactions) {
      chain.accept(tx);
      announceTx(tx);
      deliverAll();
    }
  }

  public Header mineAfter(int minutes, RawTx... transactions) {
    pass(Duration.ofMinutes(minutes));
    return mineStamped(now, transactions);
  }

  public Header mineStamped(Instant stamp, RawTx... transactions) {
    Header header = chain.mine(stamp, List.of(transactions));
    announce(List.of(header));
    deliverAll();
    return header;
  }

  /** Mines blocks a minute apart, with the transactions in the first. */
  public void mineQuickly(int blocks, RawTx... transactions) {
    mineAfter(1, transactions);
    IntStream.range(1, blocks).forEach(unused -> mineAfter(1));
  }

  /** Replaces the last blocks by one more than as many, with the transactions at this offset. */
  public void reorganise(int depth, int offset, RawTx... transactions) {
    pass(Duration.ofMinutes(1));
    chain.rewind(chain.height() - depth);
    announce(
        IntStream.rangeClosed(0, depth)
            .mapToObj(i -> chain.mine(now, i == offset ? List.of(transactions) : List.of()))
            .toList());
    deliverAll();
  }

  /** Returns whether there was a message to deliver. */
  public boolean deliverOne() {
    return deliverOne(node) || deliverOne(other);
  }

  public boolean deliverOne(RigNode from) {
    if (engine == null || from.queue.isEmpty()) {
      return false;
    }
    engine.handle(from.queue.remove());
    return true;
  }

  public void step() {
    if (engine != null) {
      for (CommittedEvent event : engine.step().events()) {
        // As it was written, rather than as the store gives it back.
        StoredEvent written =
            new StoredEvent(
                event.sequence(),
                event.id(),
                event.type(),
                event.subject(),
                event.timestamp(),
                event.content().data().get().text(),
                null);
        texts.put(event.sequence(), written.text());
        JsonNode json = Client.parse(written.text());
        events.add(json);
        onEvent.accept(json);
      }
    }
  }

  /** Checks each event that is stored, letter for letter. */
  public void assertEventsReadAsTheyDid() {
    for (StoredEvent event : store.tables().events().after(0, Integer.MAX_VALUE - 1).items()) {
      assertThat(event.toJson().without("superseded_by").toString())
          .isEqualTo(texts.get(event.sequence()));
    }
  }

  /** As a retention of a minute does. */
  public void removeOldEvents() {
    Housekeeping housekeeping = new Housekeeping(store, Duration.ofMinutes(1));
    for (boolean more = true; more; ) {
      more = housekeeping.step(clock(), engine.status().tip());
    }
  }

  /** Runs until the engine and the node have nothing more to say. */
  public void deliverAll() {
    int messages = 0;
    do {
      step();
      if (messages++ == MAX_MESSAGES) {
        throw new AssertionError("the engine and its nodes never fall silent");
      }
    } while (deliverOne());
  }

  /** As {@link #deliverAll}, once a poll is due. */
  public void poll() {
    realNow = realNow.plus(PeerTiming.NORMAL.poll());
    deliverAll();
  }

  /** Lets both clocks run while the daemon keeps in touch with its nodes. */
  public void idle(Duration time) {
    Duration each = PeerTiming.NORMAL.attentive().minusSeconds(1);
    for (Duration left = time; left.toMillis() > 0; left = left.minus(each)) {
      passInRealTime(Comparators.min(left, each));
      deliverAll();
    }
  }

  @CanIgnoreReturnValue
  public Created<InvoiceBalance> invoice(
      String id, long sats, Object payee, Duration confirmWithin) {
    return invoice(id, sats, payee, confirmWithin, null);
  }

  /** Makes an invoice for an hour, at an {@link Address} or on the watch with an id. */
  @CanIgnoreReturnValue
  public Created<InvoiceBalance> invoice(String id, long sats, Object payee) {
    return invoice(id, sats, payee, null, null);
  }

  @CanIgnoreReturnValue
  public Created<InvoiceBalance> invoice(
      String id, long sats, Object payee, Duration confirmWithin, BigDecimal tolerance) {
    String address = payee instanceof Address named ? named.text() : null;
    String watchId = address == null ? (String) payee : null;
    return issue(
        issuance ->
            issuance.invoice(
                new InvoiceRequest(
                    id,
                    Amount.ofSats(sats),
                    new InvoiceRequest.Payee(address, watchId),
                    new InvoiceRequest.Terms(Duration.ofHours(1), confirmWithin, null, tolerance),
                    InvoiceRequest.Order.NONE),
                null));
  }

  /** Commits one request for an invoice or an address. */
  public <T> T issue(Function<Issuance, Supplier<T>> request) {
    Issuance issuance = new Issuance(engine.shop());
    Supplier<T> answer = request.apply(issuance);
    issuance.commit();
    return answer.get();
  }

  /** As the API shows it. */
  public JsonNode invoice(String id) {
    return new InvoiceJson(
            config.checkoutPages(), store.tables().forecasts(config.rules(), clock())::of)
        .of(store.tables().invoices().find(id).orElseThrow());
  }

  /** As the API does, with nothing derived beforehand. */
  public void addWatch(Watch watch) {
    engine.shop().watches().add(new WatchRequest(watch, false, false), 0, List.of());
  }

  /** Leaves out that a node is not connected. */
  public String problems() {
    return engine.status().problems().stream()
        .map(Problem::text)
        .filter(text -> !text.startsWith("No connection"))
        .collect(joining("\n"));
  }

  public boolean isInSync() {
    return engine.status().isInSync(() -> realNow);
  }

  /** Every stored payment as the API shows it, by id. */
  public Map<String, JsonNode> payments() {
    Blocks blocks = store.tables().blocks();
    PaymentJson json =
        new PaymentJson(engine.status().rules(), blocks.view(), clock(), isInSync(), blocks::range);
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

  public JsonNode payment(Outpoint id) {
    return requireNonNull(payments().get(id.toString()), "no such payment");
  }

  public String state(Outpoint id) {
    return payment(id).path("state").asText();
  }

  public List<String> story(Outpoint id) {
    return Told.story(events, id);
  }

  public List<JsonNode> told(Outpoint id, String type) {
    return Told.data(events, id, type);
  }
}
