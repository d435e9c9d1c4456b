package dev.confirmd.daemon;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.confirmd.bitcoin.Tx;
import dev.confirmd.chain.ChainBlock;
import dev.confirmd.chain.HeaderTree;
import dev.confirmd.chain.ScanStart;
import dev.confirmd.config.Config;
import dev.confirmd.node.ChainListener;
import dev.confirmd.node.Follower;
import dev.confirmd.node.FollowerSettings;
import dev.confirmd.node.PeerEvent;
import dev.confirmd.payment.Changes;
import dev.confirmd.payment.EventType;
import dev.confirmd.payment.Ledger;
import dev.confirmd.payment.Payment;
import dev.confirmd.payment.PaymentEvent;
import dev.confirmd.payment.PaymentJson;
import dev.confirmd.payment.Rules;
import dev.confirmd.payment.State;
import dev.confirmd.status.PeerStatus;
import dev.confirmd.status.Status;
import dev.confirmd.store.Event;
import dev.confirmd.store.NewEvent;
import dev.confirmd.store.Step;
import dev.confirmd.store.Store;
import dev.confirmd.text.HostPort;
import dev.confirmd.text.Show;
import dev.confirmd.watch.WatchIndex;
import dev.confirmd.webhook.Endpoint;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * The state, and the steps that change it. One thread gives it peer events, and calls {@link #step}
 * after each batch of them and at least a few times a second.
 *
 * <p>A step commits before it publishes, so no one hears of what a crash could undo. While a
 * reorganisation is half applied, the chain and the payments stay as they were last committed.
 */
final class Engine implements ChainListener {
  /** In a catch-up, blocks are committed in batches at this interval. */
  private static final Duration BATCH = Duration.ofMillis(500);

  /**
   * What a step committed.
   *
   * @param payments the payment events, which are the first of {@code events}
   */
  record Outcome(List<Event> events, List<PaymentEvent> payments, boolean newTip) {
    static final Outcome NOTHING = new Outcome(List.of(), List.of(), false);
  }

  private final Config config;
  private final Store store;
  private final Timing timing;
  private final Rules rules;
  private final HeaderTree tree;
  private final Ledger ledger;
  private final Follower follower;
  private final NodeAlarm alarm;
  private final Map<State, Long> counts;
  private ScanStart savedScan;
  private ChainBlock savedTip;
  private List<Payment> inFlight;
  private Instant nextBatch = Instant.EPOCH;
  private volatile Status status;

  Engine(Config config, Store store, Timing timing) {
    this.config = config;
    this.store = store;
    this.timing = timing;
    Instant now = timing.chain().instant();
    savedScan = store.begin(config.network(), ScanStart.first(config.startHeight(), now), now);
    rules = config.rules().withPolicies(store.keepPolicies(config.rules().policies()));
    tree = new HeaderTree(config.network(), rules.blockInterval(), store.tables().blocks());
    ledger = new Ledger(rules, new WatchIndex(config.watches()), tree, store.tables().payments());
    List<String> peers = config.peers().stream().map(HostPort::toString).toList();
    FollowerSettings settings =
        new FollowerSettings(
            config.network(), peers, config.requestMempool(), config.skipToHeight(), timing.pace());
    follower = new Follower(settings, tree, savedScan, this, timing.chain(), timing.real());
    alarm =
        new NodeAlarm(
            store.tables().events().lastAbout(NodeAlarm.SUBJECT).map(Event::type),
            timing.real().instant());
    counts = new HashMap<>(store.tables().payments().countByState());
    savedTip = tree.tip();
    inFlight = ledger.inFlight();
    status = snapshot(Instant.EPOCH);
  }

  /** With every policy that a stored payment may name. */
  Rules rules() {
    return rules;
  }

  /** Any thread may read this. */
  Status status() {
    return status;
  }

  void handle(PeerEvent event) {
    follower.handle(event);
  }

  @Override
  public void rewind(int forkHeight) {
    ledger.rewind(forkHeight, timing.chain().instant());
  }

  @Override
  public void connect(ChainBlock block, List<Tx> transactions) {
    ledger.connect(block, transactions, timing.chain().instant());
  }

  @Override
  public void see(Tx tx) {
    ledger.see(tx, timing.chain().instant());
  }

  Outcome step() {
    follower.fetch(ledger.takeWanted());
    follower.proceed();
    Instant realNow = timing.real().instant();
    Instant inSyncUntil = follower.inSyncUntil();
    boolean inSync = realNow.isBefore(inSyncUntil);
    if (!inSync) {
      status = snapshot(inSyncUntil); // Good news stops now, not after a slow commit.
    }
    boolean settles =
        !follower.isReorganising() && (tree.backlog() == 0 || !realNow.isBefore(nextBatch));
    Instant now = timing.chain().instant();
    Changes changes = settles ? ledger.settle(inSync, now) : Changes.NONE;
    List<ChainBlock> blocks = settles ? tree.unsaved() : List.of();
    ScanStart scan = settles ? follower.scanStart() : savedScan;
    List<NewEvent> drafts = drafts(changes, now);
    alarm
        .check(follower.peers().stream().anyMatch(PeerStatus::connected), inSync, realNow)
        .ifPresent(type -> drafts.add(nodeEvent(type)));
    Outcome outcome = Outcome.NOTHING;
    if (!changes.isEmpty() || !blocks.isEmpty() || !drafts.isEmpty() || !scan.equals(savedScan)) {
      List<Event> events = store.commit(new Step(now, scan, blocks, changes, drafts));
      outcome =
          new Outcome(
              events, changes.events(), settles && !tree.tip().hash().equals(savedTip.hash()));
      nextBatch = realNow.plus(BATCH);
      if (settles) {
        committed(scan, changes);
      }
    }
    status = snapshot(inSyncUntil);
    return outcome;
  }

  /** Stores the time, so that the next start can tell if the clock was set back meanwhile. */
  void stop() {
    store.commit(new Step(timing.chain().instant(), savedScan, List.of(), Changes.NONE, List.of()));
  }

  private void committed(ScanStart scan, Changes changes) {
    tree.saved();
    savedScan = scan;
    savedTip = tree.tip();
    if (!changes.payments().isEmpty()) {
      inFlight = ledger.inFlight();
    }
    for (Changes.Change change : changes.payments()) {
      if (change.before() != null) {
        counts.merge(change.before().state(), -1L, Long::sum);
      }
      counts.merge(change.after().state(), 1L, Long::sum);
    }
  }

  private List<NewEvent> drafts(Changes changes, Instant now) {
    PaymentJson json = new PaymentJson(rules, tree.tip().height(), now, tree::applied);
    List<NewEvent> drafts = new ArrayList<>();
    for (PaymentEvent event : changes.events()) {
      String key =
          Objects.toString(event.block(), "")
              + (event.attackerShare() == null ? "" : " " + Show.plain(event.attackerShare()));
      drafts.add(draft(event.type(), event.payment().id().toString(), key, json.of(event)));
    }
    return drafts;
  }

  private NewEvent nodeEvent(EventType type) {
    ChainBlock tip = follower.isReorganising() ? savedTip : tree.tip();
    ObjectNode data =
        JsonNodeFactory.instance
            .objectNode()
            .put("network", config.network().id())
            .put("height", tip.height())
            .put("tip_hash", tip.hash().toString());
    ArrayNode problems = data.putArray("problems");
    follower.problems().forEach(problem -> problems.add(problem.text()));
    return draft(type, NodeAlarm.SUBJECT, tip.hash().toString(), data);
  }

  private NewEvent draft(EventType type, String subject, String key, ObjectNode data) {
    List<String> webhookIds =
        config.webhooks().stream()
            .filter(webhook -> webhook.takes(type))
            .map(Endpoint::id)
            .toList();
    return new NewEvent(type, subject, key, data.toString(), webhookIds);
  }

  private Status snapshot(Instant inSyncUntil) {
    return new Status(
        config.network(),
        inSyncUntil,
        savedTip,
        follower.peers(),
        follower.problems(),
        follower.reorganisations(),
        inFlight,
        Map.copyOf(counts));
  }
}
