package dev.confirmd.daemon;

import dev.confirmd.bitcoin.Block;
import dev.confirmd.bitcoin.Tx;
import dev.confirmd.chain.ChainBlock;
import dev.confirmd.chain.ChainChanges;
import dev.confirmd.chain.ChainView;
import dev.confirmd.chain.HeaderTree;
import dev.confirmd.chain.ScanStart;
import dev.confirmd.config.Config;
import dev.confirmd.invoice.InvoiceBook;
import dev.confirmd.invoice.InvoiceEvent;
import dev.confirmd.node.ChainListener;
import dev.confirmd.node.Follower;
import dev.confirmd.node.FollowerSettings;
import dev.confirmd.node.PeerEvent;
import dev.confirmd.payment.Changes;
import dev.confirmd.payment.Ledger;
import dev.confirmd.payment.Moment;
import dev.confirmd.payment.Payment;
import dev.confirmd.payment.PaymentEvent;
import dev.confirmd.payment.PaymentJson;
import dev.confirmd.payment.Rules;
import dev.confirmd.payment.State;
import dev.confirmd.status.PeerStatus;
import dev.confirmd.status.Problem;
import dev.confirmd.status.Status;
import dev.confirmd.store.Event;
import dev.confirmd.store.NewEvent;
import dev.confirmd.store.Numbered;
import dev.confirmd.store.Resumed;
import dev.confirmd.store.Step;
import dev.confirmd.store.Store;
import dev.confirmd.text.HostPort;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;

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
   * @param events those of the payments, then those of the invoices, then any of the node
   */
  record Outcome(
      List<Numbered> events,
      List<PaymentEvent> payments,
      List<InvoiceEvent> invoices,
      boolean newTip) {
    static final Outcome NOTHING = new Outcome(List.of(), List.of(), List.of(), false);
  }

  private final Config config;
  private final Store store;
  private final Timing timing;
  private final Rules rules;
  private final HeaderTree tree;
  private final Registry registry;
  private final Drafts drafts;
  private final Ledger ledger;
  private final Follower follower;
  private final NodeAlarm alarm;
  private final SyncSpell spell;
  private final ClockSteps clockSteps;
  private final AtomicLong progress = new AtomicLong();
  private final Map<State, Long> counts;
  private ScanStart savedScan;
  private ChainView savedChain;

  private RivalWarning rivalWarning;
  private List<Payment> inFlight;
  private Instant nextBatch = Instant.EPOCH;
  private volatile Status status;

  Engine(Config config, Store store, Timing timing) {
    this.config = config;
    this.store = store;
    this.timing = timing;
    Instant now = timing.chain().instant();
    Resumed resumed =
        store.begin(config.network(), ScanStart.first(config.startHeight(), now), now);
    savedScan = resumed.scan();
    clockSteps = new ClockSteps(resumed.lastStepAt());
    spell = new SyncSpell(timing.pace().attentive());
    rules = config.rules().withPolicies(store.keepPolicies(config.rules().policies()));
    tree = new HeaderTree(config.network(), rules.blockInterval(), store.tables().blocks());
    registry =
        new Registry(config, store, resumed, timing.chain(), tree, progress::incrementAndGet);
    drafts = new Drafts(config.webhooks());
    ledger = new Ledger(rules, registry, tree, store.tables().payments());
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
    allowForClock(now);
    savedChain = tree.view();
    inFlight = ledger.inFlight();
    rivalWarning = RivalWarning.of(inFlight, store.tables().payments(), rules, savedChain, now);
    status = snapshot(Instant.EPOCH);
  }

  /** Any thread may read this. */
  Status status() {
    return status;
  }

  /** A count that rises for as long as the engine's thread is not stuck. Any thread may read it. */
  long progress() {
    return progress.get();
  }

  Registry registry() {
    return registry;
  }

  void handle(PeerEvent event) {
    progress.incrementAndGet();
    follower.handle(event);
  }

  @Override
  public void rewind(int forkHeight) {
    ledger.rewind(forkHeight, timing.chain().instant());
  }

  @Override
  public void connect(ChainBlock block, Block contents) {
    ledger.connect(block, contents, timing.chain().instant());
  }

  @Override
  public void see(Tx tx, boolean announced) {
    ledger.see(tx, announced, timing.chain().instant());
  }

  @Override
  public OptionalInt wantsAgain() {
    return registry.rescans().wanted();
  }

  @Override
  public void readAgain(ChainBlock block, Block contents) {
    registry
        .rescans()
        .advance(block.height(), follower.scanStart().covers(block), tree.tip().height())
        .forEach(
            (origin, watchIds) ->
                ledger.read(
                    block,
                    contents,
                    registry.rescanning(watchIds, origin),
                    timing.chain().instant()));
  }

  @Override
  public void extendRoot(List<ChainBlock> blocks) {
    store.tables().blocks().insert(blocks);
  }

  Outcome step() {
    progress.incrementAndGet();
    if (registry.gate().takeWantsMempool()) {
      follower.rereadMempool();
    }
    registry.rescans().chooseNext(tree.tip().height());
    follower.fetch(ledger.takeWanted());
    follower.proceed();
    Instant realNow = timing.real().instant();
    // One reading, so that the step is judged at the very time that was checked.
    Instant now = timing.chain().instant();
    Instant inSyncUntil = follower.inSyncUntil(now);
    boolean inSync = realNow.isBefore(inSyncUntil);
    if (!inSync) {
      status = snapshot(inSyncUntil); // Good news stops now, not after a slow commit.
    }

    allowForClock(now);
    Moment moment = spell.observe(follower, tree.tip(), inSync, now, realNow);
    boolean settles =
        !follower.isReorganising() && (tree.backlog() == 0 || !realNow.isBefore(nextBatch));
    List<NewEvent> aboutNode =
        alarm
            .check(follower.peers().stream().anyMatch(PeerStatus::connected), inSync, realNow)
            .stream()
            .map(
                type ->
                    drafts.aboutNode(
                        type,
                        config.network(),
                        settles ? tree.tip() : savedChain.tip(),
                        follower.problems()))
            .toList();
    Outcome outcome = Outcome.NOTHING;
    if (settles) {
      outcome = settle(moment, aboutNode, realNow);
      if (inSync && follower.hasReadMempool()) {
        registry.gate().open(tree.tip().height(), spell.showsNodeCurrent(tree.tip(), now));
      }
    } else if (!aboutNode.isEmpty()) {
      outcome =
          new Outcome(
              store.commit(Step.of(now, savedScan, aboutNode)), List.of(), List.of(), false);
    }
    status = snapshot(inSyncUntil);
    return outcome;
  }

  private void allowForClock(Instant now) {
    if (clockSteps.hasJumpedTo(now)) {
      follower.setScanStart(follower.scanStart().withUnknownTime());
    }
    clockSteps
        .read(now)
        .ifPresent(
            back -> {
              store.setBack(back, now);
              tree.setBack(back);
              follower.setScanStart(follower.scanStart().setBack(back, now));
              ledger.reconsider();
              spell.end();
            });
    registry.mendInvoiceDates(now);
  }

  /**
   * Goes back for the blocks that a first start has passed over by mistake: by a wrong clock, or
   * for a start_height that the chain has not reached, which is read as none.
   */
  private void mendScanStart(Moment moment) {
    ScanStart scan = follower.scanStart();
    boolean justFound = savedScan.height() == null && scan.height() != null;
    if (justFound || (moment.inSync() && !scan.coversFrom(tree.tip().height() + 1))) {
      int height = tree.heightSince(scan.timeAsOf(moment.now()));
      if (!scan.coversFrom(height)) {
        registry.readFrom(height);
        follower.setScanStart(scan.atMost(height));
      }
    }
  }

  private Outcome settle(Moment moment, List<NewEvent> aboutNode, Instant realNow) {
    mendScanStart(moment);
    if (moment.inSync()) {
      registry.rescans().endAt(tree.tip().height());
    }
    Instant now = moment.now();
    ScanStart scan = follower.scanStart();
    ChainChanges blocks = tree.unsaved();
    ChainView chain = tree.view();
    if (!blocks.isEmpty()) {
      ledger.reconsider();
    }
    Changes changes = ledger.settle(moment);
    InvoiceBook.Settled invoices = registry.invoices().settle(changes, moment);
    PaymentJson json = new PaymentJson(rules, chain, now, tree::applied);
    List<NewEvent> events = new ArrayList<>();
    changes.events().forEach(event -> events.add(drafts.of(event, json)));
    invoices.events().forEach(event -> events.add(drafts.of(event)));
    events.addAll(aboutNode);
    // A rescan's progress may lag, since reading a block twice changes nothing.
    boolean savesRescans = !realNow.isBefore(nextBatch) || registry.rescans().wanted().isEmpty();
    Step step =
        new Step(
            now,
            scan,
            blocks,
            registry.takeDerived(),
            savesRescans ? registry.rescans().takeUnsaved() : Map.of(),
            changes,
            invoices.invoices(),
            events);
    if (step.isEmpty() && scan.equals(savedScan)) {
      tree.saved(blocks);
      return Outcome.NOTHING;
    }
    Outcome outcome =
        new Outcome(
            store.commit(step),
            changes.events(),
            invoices.events(),
            !chain.tip().hash().equals(savedChain.tip().hash()));
    nextBatch = savesRescans ? realNow.plus(BATCH) : nextBatch;
    tree.saved(blocks);
    savedScan = scan;
    savedChain = chain;
    count(changes);
    if (!blocks.isEmpty()) {
      rivalWarning = RivalWarning.of(inFlight, store.tables().payments(), rules, chain, now);
    }
    return outcome;
  }

  /** Stores the time, so that the next start can tell if the clock was set back meanwhile. */
  void stop() {
    Instant now = timing.chain().instant();
    allowForClock(now);
    store.commit(Step.of(now, savedScan, List.of()));
  }

  private void count(Changes changes) {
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

  private Status snapshot(Instant inSyncUntil) {
    return new Status(
        config.network(),
        true,
        rules,
        inSyncUntil,
        savedChain,
        follower.peers(),
        Stream.of(
                follower.problems().stream(),
                registry.rescans().progress(savedChain.height()).stream(),
                rivalWarning.problem().stream(),
                startHeightProblem().stream())
            .flatMap(problems -> problems)
            .toList(),
        follower.reorganisations(),
        inFlight,
        rivalWarning.payments(),
        Map.copyOf(counts));
  }

  private Optional<Problem> startHeightProblem() {
    return Optional.ofNullable(config.startHeight())
        .filter(height -> height > savedChain.height() + 1 && follower.isInSync())
        .map(
            height ->
                Problem.fault(
                    "start_height is %s, above the node's tip, so confirmd reads blocks from %s on instead. Remove it, and rescan if you meant an earlier block"
                        .formatted(height, follower.scanStart().height())));
  }
}
