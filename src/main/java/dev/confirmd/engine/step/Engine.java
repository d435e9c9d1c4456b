package dev.confirmd.engine.step;

import dev.confirmd.engine.commands.ShopState;
import dev.confirmd.ledger.chain.ChainBlock;
import dev.confirmd.ledger.chain.ChainChanges;
import dev.confirmd.ledger.chain.ChainView;
import dev.confirmd.ledger.chain.HeaderTree;
import dev.confirmd.ledger.chain.ScanStart;
import dev.confirmd.ledger.event.EventType;
import dev.confirmd.ledger.event.NewEvent;
import dev.confirmd.ledger.event.StoredEvent;
import dev.confirmd.ledger.invoice.InvoiceLedger;
import dev.confirmd.ledger.payment.ChainHistories;
import dev.confirmd.ledger.payment.PaymentChanges;
import dev.confirmd.ledger.payment.PaymentEvent;
import dev.confirmd.ledger.payment.PaymentLedger;
import dev.confirmd.ledger.payment.PaymentRules;
import dev.confirmd.ledger.payment.StepTime;
import dev.confirmd.ledger.report.EventFactory;
import dev.confirmd.node.p2p.PeerEvent;
import dev.confirmd.node.sync.BlockApplier;
import dev.confirmd.node.sync.PeerStatus;
import dev.confirmd.node.sync.PeerSync;
import dev.confirmd.store.SavedProgress;
import dev.confirmd.store.StepChanges;
import dev.confirmd.store.Store;
import dev.confirmd.text.Problem;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;

/**
 * The state, and the steps that change it. One thread gives it peer events, and calls {@link #step}
 * after each batch of them and at least a few times a second.
 *
 * <p>A step commits before it publishes, so no one hears of what a crash could undo. While a
 * reorganisation is half applied, the chain and the payments stay as they were last committed.
 */
public final class Engine {

  /** In a catch-up, blocks are committed in batches at this interval. */
  private static final Duration BATCH = Duration.ofMillis(500);

  private final EngineSettings settings;
  private final Store store;
  private final Timing timing;
  private final PaymentRules rules;
  private final HeaderTree tree;
  private final ShopState shop;
  private final EventFactory eventFactory;
  private final PaymentLedger ledger;
  private final BlockApplier applier;
  private final PeerSync sync;
  private final NodeAlarm alarm;
  private final OperatorAlarms operatorAlarms;
  private final Restater restater;
  private final InSyncPeriod inSyncPeriod;
  private final ClockJumps clockJumps;
  private final AtomicLong progress = new AtomicLong();
  private final CommittedPayments payments;
  private ScanStart savedScan;
  private ChainView savedChain;

  private RivalWarning rivalWarning;
  private boolean datesChanged;
  private Instant nextBatch = Instant.EPOCH;
  private volatile Status status;

  /** Takes the thread to derive scripts on, which enlists the other cores. */
  public Engine(EngineSettings settings, Store store, Timing timing, Executor deriver) {
    this.settings = settings;
    this.store = store;
    this.timing = timing;
    Instant now = timing.chain().instant();
    SavedProgress saved =
        store.begin(settings.network(), ScanStart.first(settings.startHeight(), now), now);
    savedScan = saved.scan();
    clockJumps = new ClockJumps(saved.lastStepAt());
    inSyncPeriod = new InSyncPeriod(timing.peers().attentive());
    rules = settings.rules().withPolicies(store.keepPolicies(settings.rules().policies()));
    tree = new HeaderTree(settings.network(), rules.blockInterval(), store.tables().blocks());
    shop =
        ShopState.load(
            settings.network(),
            settings.watches(),
            store,
            saved,
            timing.chain(),
            tree,
            deriver,
            progress::incrementAndGet);
    eventFactory = new EventFactory(settings.recipients(), settings.checkoutPages());
    operatorAlarms = new OperatorAlarms(store, eventFactory);
    ledger =
        new PaymentLedger(
            rules, shop.matcher(), tree, store.tables().payments(), store.tables().dust());
    restater = new Restater(store, eventFactory, settings, rules, tree);
    LedgerFeed feed =
        new LedgerFeed(ledger, shop, tree, store, timing.chain(), settings.skipToHeight());
    applier = new BlockApplier(tree, feed, savedScan, settings.skipToHeight());
    sync =
        new PeerSync(
            settings.node(timing.peers()), tree, applier, feed, timing.chain(), timing.real());
    alarm =
        new NodeAlarm(
            store.tables().events().lastAbout(NewEvent.ABOUT_NODE).map(StoredEvent::type),
            timing.real().instant());
    payments =
        new CommittedPayments(rules, ledger.inFlight(), store.tables().payments().countByState());
    allowForClock(now);
    savedChain = tree.view();
    ChainHistories histories = new ChainHistories(rules, tree::applied);
    payments.keepHistories(histories, savedChain.height(), true);
    rivalWarning =
        RivalWarning.of(
            payments.inFlight(), store.tables().payments(), rules, savedChain, histories, now);
    status = snapshot(Instant.EPOCH);
  }

  /** Any thread may read this. */
  public Status status() {
    return status;
  }

  /** A count that rises for as long as the engine's thread is not stuck. Any thread may read it. */
  long progress() {
    return progress.get();
  }

  public ShopState shop() {
    return shop;
  }

  public void handle(PeerEvent event) {
    progress.incrementAndGet();
    sync.handle(event);
  }

  public StepResult step() {
    progress.incrementAndGet();
    shop.lookahead().proceed();
    if (shop.readiness().takeWantsMempool()) {
      sync.rereadMempool();
    }
    shop.rescans().chooseNext(tree.tip().height());
    sync.fetch(ledger.takeWanted());
    sync.proceed();
    Instant realNow = timing.real().instant();
    // One reading, so that the step is judged at the very time that was checked.
    Instant now = timing.chain().instant();
    Instant inSyncUntil = sync.inSyncUntil(now);
    boolean inSync = realNow.isBefore(inSyncUntil);
    if (!inSync) {
      status = snapshot(inSyncUntil); // Good news stops now, not after a slow commit.
    }

    allowForClock(now);
    StepTime time = inSyncPeriod.observe(sync, tree.tip(), inSync, now, realNow);
    boolean settles =
        !applier.isReorganising() && (tree.backlog() == 0 || !realNow.isBefore(nextBatch));
    List<NewEvent> aboutNode =
        alarm
            .check(sync.peerStatuses().stream().anyMatch(PeerStatus::connected), inSync, realNow)
            .stream()
            .map(type -> nodeEvent(type, settles ? tree.tip() : savedChain.tip()))
            .toList();
    StepResult result = StepResult.NOTHING;
    if (settles) {
      result = settle(time, aboutNode, realNow);
      if (inSync && sync.hasReadMempool()) {
        shop.readiness()
            .update(tree.tip().height(), inSyncPeriod.showsNodeCurrent(tree.tip(), now));
      }
      if (inSync && shop.readiness().isCaughtUp() && !ledger.hasDustDue()) {
        result = result.then(restater.proceed(savedScan, now));
      }
    } else if (!aboutNode.isEmpty()) {
      result =
          new StepResult(store.commit(StepChanges.of(now, savedScan, aboutNode)), List.of(), false);
    }
    status = snapshot(inSyncUntil);
    return result.then(operatorAlarms.check(savedScan, now, realNow));
  }

  private NewEvent nodeEvent(EventType type, ChainBlock tip) {
    List<String> problems = sync.problems().stream().map(Problem::text).toList();
    return eventFactory.ofNode(type, settings.network(), tip, problems, NodeAlarm.PATIENCE);
  }

  private void allowForClock(Instant now) {
    if (clockJumps.hasJumpedTo(now)) {
      applier.clockWasSlow();
    }
    clockJumps
        .read(now)
        .ifPresent(
            back -> {
              store.setBack(back, now);
              tree.setBack(back);
              applier.clockWentBack(back, now);
              datesChanged = true;
              ledger.reconsider();
              inSyncPeriod.end();
            });
    shop.issuer().mendDates(now);
  }

  /**
   * Goes back for the blocks that a first start has passed over by mistake: by a wrong clock, or
   * for a start_height that the chain has not reached, which is read as none.
   */
  private void mendScanStart(StepTime time) {
    ScanStart scan = applier.scanStart();
    boolean justFound = savedScan.height() == null && scan.height() != null;
    if (justFound || (time.inSync() && !scan.coversFrom(tree.tip().height() + 1))) {
      int height = tree.heightSince(scan.timeAsOf(time.now()));
      if (!scan.coversFrom(height)) {
        shop.watches().readFrom(height);
        applier.scanFrom(height);
      }
    }
  }

  private StepResult settle(StepTime time, List<NewEvent> aboutNode, Instant realNow) {
    mendScanStart(time);
    if (time.inSync()) {
      shop.rescans().endAt(tree.tip().height());
    }
    Instant now = time.now();
    ScanStart scan = applier.scanStart();
    ChainChanges blocks = tree.unsaved();
    ChainView chain = tree.view();
    if (!blocks.applied().isEmpty() && blocks.applied().get(0).height() <= savedChain.height()) {
      datesChanged = true;
      ledger.reconsider();
    }
    if (!blocks.isEmpty()) {
      ledger.branchesChanged();
    }
    PaymentChanges changes = ledger.settle(time);
    InvoiceLedger.Settled invoices = shop.invoices().settle(changes, time);
    List<NewEvent> events =
        new ArrayList<>(
            eventFactory.ofStep(
                changes.events(),
                invoices.events(),
                settings.plugins().apply(store.tables()),
                rules,
                chain,
                now,
                tree::applied));

    events.addAll(aboutNode);
    // A rescan's progress may lag, since reading a block twice changes nothing.
    boolean savesRescans =
        !realNow.isBefore(nextBatch)
            || shop.rescans().wanted().isEmpty()
            || shop.rescans().mustBeSaved();
    StepChanges step =
        new StepChanges(
            now,
            scan,
            blocks,
            shop.watches().takeDerived(),
            savesRescans ? shop.rescans().takeUnsaved() : Map.of(),
            changes,
            invoices.invoices(),
            events);
    if (step.isEmpty() && scan.equals(savedScan)) {
      tree.saved(blocks);
      return StepResult.NOTHING;
    }
    StepResult result =
        new StepResult(
            store.commit(step),
            changes.events().stream()
                .filter(event -> event.type() == EventType.PAYMENT_SAFE)
                .map(PaymentEvent::payment)
                .toList(),
            !chain.tip().hash().equals(savedChain.tip().hash()));
    nextBatch = savesRescans ? realNow.plus(BATCH) : nextBatch;
    DustLog.deferred(changes.dust());
    tree.saved(blocks);
    savedScan = scan;
    savedChain = chain;
    payments.apply(changes);
    ChainHistories histories = new ChainHistories(rules, tree::applied);
    payments.keepHistories(histories, chain.height(), datesChanged);
    datesChanged = false;
    if (!blocks.isEmpty()) {
      rivalWarning =
          RivalWarning.of(
              payments.inFlight(), store.tables().payments(), rules, chain, histories, now);
    }
    return result;
  }

  /** Stores the time, so that the next start can tell if the clock was set back meanwhile. */
  public void stop() {
    Instant now = timing.chain().instant();
    allowForClock(now);
    store.commit(StepChanges.of(now, savedScan, List.of()));
  }

  private Status snapshot(Instant inSyncUntil) {
    return new Status(
        settings.network(),
        true,
        rules,
        inSyncUntil,
        savedChain,
        payments.histories(),
        sync.peerStatuses(),
        Stream.of(
                sync.problems().stream(),
                shop.rescans().progress(savedChain.height()).stream(),
                rivalWarning.problem().stream(),
                startHeightProblem().stream())
            .flatMap(problems -> problems)
            .toList(),
        applier.reorganisations(),
        payments.inFlight(),
        rivalWarning.payments(),
        payments.counts());
  }

  private Optional<Problem> startHeightProblem() {
    return Optional.ofNullable(settings.startHeight())
        .filter(height -> height > savedChain.height() + 1 && sync.isInSync())
        .map(
            height ->
                Problem.fault(
                    "start_height is %s, above the node's tip, so confirmd reads blocks from %s on instead. Remove it, and rescan if you meant an earlier block"
                        .formatted(height, applier.scanStart().height())));
  }
}
