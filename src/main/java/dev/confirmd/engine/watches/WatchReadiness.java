package dev.confirmd.engine.watches;

import dev.confirmd.ledger.payment.PaymentTerms;
import dev.confirmd.ledger.watch.Rescan;
import dev.confirmd.ledger.watch.StoredWatch;
import dev.confirmd.ledger.watch.WatchChanges;
import dev.confirmd.ledger.watch.WatchIndex;
import dev.confirmd.store.tables.SavedProgress;
import dev.confirmd.store.tables.Watches;
import dev.confirmd.text.Problem;
import java.util.Comparator;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Drives the {@link WatchProgress} of every watch that still has work to do, and decides whether
 * invoices may be created. After a first start or a restore, invoices are refused until the daemon
 * has caught up. An ordinary outage does not block them.
 */
public final class WatchReadiness {
  private static final Logger log = LoggerFactory.getLogger(WatchReadiness.class);

  /**
   * For about a month after a restore, a wallet that seems new may have been added before and lost
   * in the restore.
   */
  private static final int BLOCKS_AFTER_RESTORE = 4_320;

  private final WatchIndex index;
  private final Map<String, WatchProgress> unfinished = new LinkedHashMap<>();
  private final int restores;

  private boolean caughtUp;
  private boolean caughtUpIsStored;
  private @Nullable Integer restoredHeight;
  private long mempoolRequests;
  private OptionalInt nextBlock = OptionalInt.empty();

  public WatchReadiness(WatchIndex index, SavedProgress saved) {
    this.index = index;
    this.restores = saved.restores();
    this.caughtUp = saved.caughtUp();
    this.caughtUpIsStored = saved.caughtUp();
    this.restoredHeight = saved.restoredHeight();
  }

  private WatchProgress of(String watchId) {
    return unfinished.computeIfAbsent(
        watchId, id -> new WatchProgress(id, index, WatchProgress.Stored.READY));
  }

  /** Resumes a watch from its stored progress. */
  public void resume(StoredWatch watch) {
    WatchProgress progress =
        new WatchProgress(
            watch.watch().id(),
            index,
            new WatchProgress.Stored(
                !watch.caughtUp(),
                Optional.ofNullable(watch.rescan()),
                Optional.ofNullable(watch.reread())));
    if (!progress.isDone()) {
      unfinished.put(progress.watchId, progress);
      requestMempool(progress);
    }
  }

  public void forget(String watchId) {
    unfinished.remove(watchId);
  }

  /**
   * Whether the daemon has caught up with its node since its first start, and since any restore.
   */
  public boolean isCaughtUp() {
    return caughtUp;
  }

  public boolean allowsIssuing(String watchId) {
    return of(watchId).stage().allowsIssuing();
  }

  public boolean isRescanning(String watchId) {
    return of(watchId).isReading();
  }

  public boolean isRescanningFrom(String watchId, int height) {
    return of(watchId).isRescanningFrom(height);
  }

  public void addressIssued(String watchId) {
    of(watchId).addressIssued();
  }

  /**
   * Returns the number of restores if the last was recent enough to have lost a watch that is being
   * added again now, and otherwise 0.
   */
  public int recentRestores(int tipHeight) {
    boolean recent =
        restoredHeight != null && (!caughtUp || tipHeight - restoredHeight < BLOCKS_AFTER_RESTORE);
    return recent ? restores : 0;
  }

  /** Holds back a watch's invoices until the mempool has been read again. */
  public void hold(String watchId) {
    of(watchId).hold();
    requestMempool(of(watchId));
  }

  /** Starts a rescan, in place of any that the watch has running. */
  public void startRescan(String watchId, Rescan rescan) {
    of(watchId).startRescan(rescan);
    requestMempool(of(watchId));
  }

  private void requestMempool(WatchProgress progress) {
    progress.mempoolRequested();
    mempoolRequests++;
  }

  /** A count that rises whenever a watch needs the mempool to be read again. */
  public long mempoolRequests() {
    return mempoolRequests;
  }

  /** Notes which watches have begun to derive. Call this before the index is given more scripts. */
  void beforeScriptsArrive() {
    for (String id : index.shortOfScripts()) {
      if (of(id).beginDeriving()) {
        log.info(
            "Watch {}: its addresses in use have outrun those derived. Its payments further on wait for that",
            id);
      }
    }
  }

  /** Holds the watches that have got all their scripts, since the mempool may pay the new ones. */
  void afterScriptsArrive() {
    unfinished.values().stream()
        .filter(WatchProgress::endDeriving)
        .toList()
        .forEach(progress -> hold(progress.watchId));
  }

  /** A new block has been read. */
  public void blockConnected(int height) {
    index.shortOfScripts().forEach(id -> of(id).missedBlock(height));
  }

  /** The height of the old block to read next, as of the last call of {@link #chooseNextBlock}. */
  public OptionalInt nextBlock() {
    return nextBlock;
  }

  /**
   * Chooses the next block of the most advanced rescan or reread. That scan finishes soonest, and a
   * scan that is waiting for pruned blocks cannot block the others.
   */
  public void chooseNextBlock(int tipHeight) {
    nextBlock =
        unfinished.values().stream()
            .flatMap(WatchProgress::readyReadings)
            .mapToInt(Rescan::nextHeight)
            .filter(height -> height <= tipHeight)
            .max();
  }

  /**
   * Reads an old block for the watches that need it.
   *
   * @param scanned whether the block's transactions were read when it was applied, and not only its
   *     header
   * @param reader scans the block for the given watch ids, and gives the payments found the given
   *     origin
   */
  public void readAgain(
      int height, boolean scanned, BiConsumer<Set<String>, PaymentTerms.Origin> reader) {
    Map<PaymentTerms.Origin, Set<String>> readers = new EnumMap<>(PaymentTerms.Origin.class);
    for (WatchProgress progress : unfinished.values()) {
      progress
          .advance(height)
          .ifPresent(
              reading ->
                  readers
                      .computeIfAbsent(reading.originOfFinds(scanned), unused -> new HashSet<>())
                      .add(progress.watchId));
    }
    readers.forEach(
        (origin, watchIds) -> {
          reader.accept(watchIds, origin);
          watchIds.stream().filter(index::isShort).forEach(id -> of(id).repeatBlock(height));
        });
  }

  /** See {@link WatchProgress#giveUpThrough}. Returns whether any watch has moved on. */
  public boolean giveUpThrough(int height, int skipToHeight) {
    boolean moved = false;
    for (WatchProgress progress : unfinished.values()) {
      moved |= progress.giveUpThrough(height, skipToHeight);
    }
    return moved;
  }

  /**
   * Ends the rescans and rereads that have passed the tip. Call this only when every later block is
   * certain to be scanned.
   */
  public void endReadingsAt(int tipHeight) {
    unfinished.forEach(
        (id, progress) ->
            progress
                .endReadingsAt(tipHeight)
                .forEach(
                    ended ->
                        log.info(
                            "The rescan of {} from height {} has finished",
                            id,
                            ended.fromHeight())));
  }

  /**
   * Ends the holds, now that the daemon is in sync and has read the mempool for every request so
   * far. If a watch turns out to need the mempool once more, no hold ends yet.
   *
   * @param nodeIsCurrent whether the node can be taken to have caught up with the network
   */
  public void mempoolRead(int tipHeight, boolean nodeIsCurrent) {
    List<WatchProgress> outrun =
        unfinished.values().stream()
            .filter(progress -> !progress.isReading() && progress.hasOutrunMempool())
            .toList();
    if (!outrun.isEmpty()) {
      outrun.forEach(progress -> hold(progress.watchId));
      return;
    }
    unfinished.values().stream()
        .filter(progress -> progress.mempoolRead(nodeIsCurrent))
        .toList()
        .forEach(released -> skipIfDue(released.watchId));
    if (!caughtUp && restoredHeight != null) {
      restoredHeight = tipHeight;
    }
    caughtUp = true;
  }

  private void skipIfDue(String watchId) {
    if (index.isSkipDue(watchId)) {
      int from = index.nextUnused(watchId);
      int walletGap = index.skip(watchId);
      log.warn(
          "Watch {}: invoices or deposit addresses that the restore has lost may have the addresses {} to {}, so those are skipped, and stay watched. Set the wallet's gap limit to {} or more, and make a new backup",
          watchId,
          from,
          index.nextUnused(watchId) - 1,
          walletGap);
    }
  }

  /**
   * Whether scan progress must be stored now, because no scan can continue or because a restart
   * would miss a block.
   */
  public boolean mustStoreProgress() {
    return nextBlock.isEmpty()
        || unfinished.values().stream().anyMatch(WatchProgress::isRereadBehindStored);
  }

  /** Returns the changes not yet stored. See {@link WatchProgress#toStore} for the parameter. */
  public WatchChanges unsaved(boolean withProgress) {
    Map<String, Boolean> held = new HashMap<>();
    Map<String, Optional<Rescan>> rescans = new HashMap<>();
    Map<String, Optional<Rescan>> rereads = new HashMap<>();
    unfinished.forEach(
        (id, progress) -> {
          WatchProgress.Stored before = progress.stored();
          WatchProgress.Stored now = progress.toStore(withProgress);
          if (now.held() != before.held()) {
            held.put(id, now.held());
          }
          if (!now.rescan().equals(before.rescan())) {
            rescans.put(id, now.rescan());
          }
          if (!now.reread().equals(before.reread())) {
            rereads.put(id, now.reread());
          }
        });
    return new WatchChanges(
        index.unsaved(),
        held,
        rescans,
        rereads,
        caughtUp && !caughtUpIsStored ? new WatchChanges.CaughtUp(restoredHeight) : null);
  }

  /** Records that the changes just returned by {@link #unsaved} are now stored. */
  public void saved(WatchChanges changes) {
    if (!changes.derived().isEmpty()) {
      index.saved();
    }
    caughtUpIsStored |= changes.caughtUp() != null;
    unfinished.forEach(
        (id, progress) -> {
          WatchProgress.Stored before = progress.stored();
          progress.setStored(
              new WatchProgress.Stored(
                  changes.held().getOrDefault(id, before.held()),
                  changes.rescans().getOrDefault(id, before.rescan()),
                  changes.rereads().getOrDefault(id, before.reread())));
        });
    unfinished.values().removeIf(WatchProgress::isDone);
  }

  /** Stores what a command has changed. Call this in the command's transaction. */
  public void saveTo(Watches table) {
    WatchChanges changes = unsaved(false);
    table.save(changes);
    saved(changes);
  }

  /** Describes the running rescans and rereads, for the status. */
  public Optional<Problem> describe(int tipHeight) {
    List<WatchProgress> reading =
        unfinished.values().stream().filter(WatchProgress::isReading).toList();
    return reading.stream()
        .flatMap(WatchProgress::readings)
        .min(Comparator.comparingInt(Rescan::nextHeight))
        .map(
            last ->
                new Problem(
                    "rescanning",
                    "Rescanning for %s: at height %s of %s"
                        .formatted(
                            reading.size() == 1
                                ? reading.get(0).watchId
                                : reading.size() + " watches",
                            last.nextHeight() - 1,
                            tipHeight),
                    Problem.Kind.BACKGROUND));
  }
}
