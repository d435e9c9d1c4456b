package dev.confirmd.engine.step;

import dev.confirmd.engine.commands.ShopState;
import dev.confirmd.engine.watches.WatchReadiness;
import dev.confirmd.ledger.chain.HeaderTree;
import dev.confirmd.ledger.chain.ScanStart;
import dev.confirmd.ledger.event.CommittedEvent;
import dev.confirmd.ledger.event.EventType;
import dev.confirmd.ledger.payment.PaymentEvent;
import dev.confirmd.ledger.payment.PaymentLedger;
import dev.confirmd.ledger.payment.PaymentRules;
import dev.confirmd.ledger.report.EventFactory;
import dev.confirmd.ledger.watch.WatchChanges;
import dev.confirmd.node.p2p.PeerEvent;
import dev.confirmd.node.sync.BlockApplier;
import dev.confirmd.node.sync.PeerSync;
import dev.confirmd.store.StepChanges;
import dev.confirmd.store.Store;
import dev.confirmd.store.tables.SavedProgress;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.Executor;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.bitcoinj.base.Sha256Hash;

/**
 * Owns the state, and changes it in steps.
 *
 * <p>Design. One thread gives the engine the peers' messages through {@link #handle}, which changes
 * only what is in memory. The same thread calls {@link #step} after each batch of messages, and at
 * least a few times a second. A step is a fixed list of phases. Each phase returns its changes and
 * writes nothing, and one transaction then stores them all.
 *
 * <ul>
 *   <li>A step commits before it publishes, so no one hears of what a crash could undo.
 *   <li>A reorganisation is settled as a whole. While it is half applied, the stored chain and
 *       payments stay as they were.
 *   <li>The phases read the store as it was at the last commit. That is why a correction of the
 *       system clock, which is rare, is stored before they run: see {@link Clocks}.
 *   <li>The one other write outside a step adds headers below the first stored block, for a rescan.
 *   <li>Times are on two clocks. The chain's clock dates blocks and payments, and a name with
 *       "real" in it is on the clock that times peers, which is never set back.
 *   <li>If the commit fails, memory is ahead of the store, so the engine must be discarded.
 * </ul>
 */
public final class Engine {
  /** During a catch-up or a rescan, progress is committed in batches at this interval. */
  private static final Duration BATCH = Duration.ofMillis(500);

  private final Store store;
  private final HeaderTree tree;
  private final ShopState shop;
  private final BlockApplier applier;
  private final PeerSync sync;
  private final Inbox inbox;
  private final Clocks clocks;
  private final Settlement settlement;
  private final Restater restater;
  private final Alarms alarms;
  private final Committed committed;
  private final AtomicLong progress = new AtomicLong();

  private Instant nextBatch = Instant.EPOCH;
  private volatile Status status;

  /**
   * Loads the state from the store.
   *
   * @param deriver runs the derivation of scripts, which may itself use several cores
   */
  public Engine(EngineSettings settings, Store store, Timing timing, Executor deriver) {
    this.store = store;
    Instant now = timing.chain().instant();
    SavedProgress saved =
        store.begin(settings.network(), ScanStart.first(settings.scan().startHeight(), now), now);
    PaymentRules rules =
        settings.rules().withPolicies(store.keepPolicies(settings.rules().policies()));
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
    PaymentLedger ledger =
        new PaymentLedger(
            rules, shop.matcher(), tree, store.tables().payments(), store.tables().dust());
    LedgerFeed feed =
        new LedgerFeed(ledger, shop, tree, store, timing.chain(), settings.scan().skipToHeight());
    applier = new BlockApplier(tree, feed, saved.scan(), settings.scan().skipToHeight());
    sync =
        new PeerSync(
            settings.nodes(), timing.peers(), tree, applier, feed, timing.chain(), timing.real());

    inbox = new Inbox(sync, ledger);

    EngineSettings.Audience audience = settings.audience();
    EventFactory events =
        new EventFactory(
            audience.configured(),
            () -> audience.registered().apply(store.tables()),
            audience.checkoutPages());
    clocks = new Clocks(timing, saved.lastStepAt(), store, tree, applier, ledger, shop.unused());
    settlement = new Settlement(rules, tree, applier, ledger, shop, events);
    restater = new Restater(store.tables(), events, rules, tree);
    alarms = new Alarms(store.tables(), events, sync, settings.network(), timing.real().instant());

    clocks.correct(now);
    committed =
        new Committed(
            settings, rules, tree, store.tables().payments(), ledger.inFlight(), saved.scan(), now);
    status = statusUntil(Instant.EPOCH);
  }

  /**
   * Takes one message from a peer. It is handled by the next step at the latest, and its effects
   * are not stored before that.
   */
  public void handle(PeerEvent event) {
    progress.incrementAndGet();
    inbox.add(event);
  }

  /** Runs the phases, commits what they return, and publishes the new status. */
  public StepResult step() {
    return step(false);
  }

  /** A step that commits even if nothing but the time has changed. */
  StepResult stepAndCommit() {
    return step(true);
  }

  private StepResult step(boolean mustCommit) {
    progress.incrementAndGet();
    inbox.flush();
    sendRequests();
    Moment moment = readClocks();
    Settlement.Result ledgers =
        moment.settles()
            ? settlement.settle(moment.time(), committed)
            : Settlement.Result.none(committed.scan());
    WatchChanges watches = moment.settles() ? settleWatches(moment) : WatchChanges.NONE;
    Restater.Result restated = restater.next(moment, shop.readiness().isCaughtUp(), ledgers);
    Alarms.Result raised =
        alarms.check(moment, moment.settles() ? tree.tip() : committed.chain().tip());

    StepChanges changes =
        new StepChanges(
            moment.now(),
            ledgers.scan(),
            ledgers.changes(),
            watches,
            restated.changes(),
            raised.reported(),
            Stream.of(ledgers.events(), restated.events(), raised.events())
                .flatMap(List::stream)
                .toList());
    boolean commits = mustCommit || !changes.isEmpty(committed.scan());
    List<CommittedEvent> events = commits ? store.commit(changes) : List.of();

    return publish(moment, changes, commits, events);
  }

  /**
   * Asks for what the state needs next: scripts from the deriver, and blocks and mempools from the
   * peers.
   */
  private void sendRequests() {
    shop.lookahead().proceed();
    shop.readiness().chooseNextBlock(tree.tip().height());
    sync.readMempoolFor(shop.readiness().mempoolRequests());
    sync.proceed();
  }

  /** Reads each clock once, so that the whole step is judged at the time that was checked. */
  private Moment readClocks() {
    Instant realNow = clocks.real();
    Instant now = clocks.chain();
    Instant inSyncUntil = sync.inSyncUntil(now);
    boolean inSync = realNow.isBefore(inSyncUntil);
    if (!inSync) {
      // The senders stop sending good news now, and not only after a commit that may be slow.
      status = statusUntil(inSyncUntil);
    }
    if (clocks.correct(now)) {
      committed.blockTimesChanged();
    }
    boolean batchIsDue = !realNow.isBefore(nextBatch);
    return new Moment(
        clocks.timeOfStep(sync, inSync, now, realNow),
        realNow,
        inSyncUntil,
        batchIsDue,
        !applier.isReorganising() && (tree.backlog() == 0 || batchIsDue));
  }

  /** Ends the rescans and holds that are over, and returns the watches' progress. */
  private WatchChanges settleWatches(Moment moment) {
    WatchReadiness readiness = shop.readiness();
    if (moment.inSync()) {
      readiness.endReadingsAt(tree.tip().height());
      if (sync.hasReadMempoolFor(readiness.mempoolRequests())) {
        readiness.mempoolRead(tree.tip().height(), clocks.showsNodeCurrent(moment.now()));
      }
    }
    // A rescan's stored progress may lag, since reading a block twice changes nothing.
    return readiness.unsaved(moment.batchIsDue() || readiness.mustStoreProgress());
  }

  /** Marks the step's changes as stored, and publishes the new status to other threads. */
  private StepResult publish(
      Moment moment, StepChanges changes, boolean stored, List<CommittedEvent> events) {
    Sha256Hash tipBefore = committed.chain().tip().hash();
    if (moment.settles()) {
      boolean endsBatch = moment.batchIsDue() || shop.readiness().mustStoreProgress();
      tree.saved(changes.ledgers().blocks());
      shop.readiness().saved(changes.watches());
      if (!changes.isEmpty(committed.scan())) {
        committed.apply(changes);
        DustLog.deferred(changes.ledgers().payments().dust());
        nextBatch = endsBatch ? moment.realNow().plus(BATCH) : nextBatch;
      }
    }
    status = statusUntil(moment.inSyncUntil());
    return new StepResult(
        stored,
        events,
        changes.ledgers().payments().events().stream()
            .filter(event -> event.type() == EventType.PAYMENT_SAFE)
            .map(PaymentEvent::payment)
            .toList(),
        !committed.chain().tip().hash().equals(tipBefore));
  }

  private Status statusUntil(Instant inSyncUntil) {
    return committed.status(inSyncUntil, sync, applier, shop.readiness());
  }

  /** Stores the time, so that the next start can tell if the clock was set back meanwhile. */
  public void stop() {
    Instant now = clocks.chain();
    clocks.correct(now);
    store.commit(StepChanges.of(now, committed.scan(), List.of()));
  }

  /** Any thread may read this. */
  public Status status() {
    return status;
  }

  /** A counter that keeps rising unless the state thread is stuck. Any thread may read it. */
  long progress() {
    return progress.get();
  }

  public ShopState shop() {
    return shop;
  }
}
