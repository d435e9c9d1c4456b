package dev.confirmd.engine.commands;

import dev.confirmd.ledger.watch.Watch;
import dev.confirmd.ledger.watch.WatchIndex;
import dev.confirmd.store.SavedProgress;
import dev.confirmd.store.Store;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Holds back new invoices until their addresses are known to be unused: after a first start, after
 * a restore, and for a watch that is new. An ordinary outage holds back none.
 */
public final class InvoiceReadiness {
  private static final Logger log = LoggerFactory.getLogger(InvoiceReadiness.class);

  /** For a month after a restore, a wallet that seems new may be one that the backup lacks. */
  private static final int BLOCKS_AFTER_RESTORE = 4_320;

  private final Store store;
  private final WatchIndex watches;
  private final Rescans rescans;
  private final Set<String> behind = new LinkedHashSet<>();

  /**
   * For each watch that is behind or rescanning, its next index when the mempool was asked for,
   * plus the invoices made since.
   */
  private final Map<String, Integer> readAt = new HashMap<>();

  private final int restores;
  private boolean caughtUp;
  private @Nullable Integer restoredHeight;
  private boolean wantsMempool;

  InvoiceReadiness(Store store, SavedProgress saved, WatchIndex watches, Rescans rescans) {
    this.store = store;
    this.watches = watches;
    this.rescans = rescans;
    this.restores = saved.restores();
    this.caughtUp = saved.caughtUp();
    this.restoredHeight = saved.restoredHeight();
  }

  /** Whether it has caught up with its node since its first start, and since any restore. */
  public boolean isCaughtUp() {
    return caughtUp;
  }

  /** Takes the watch that has the address, if any. */
  void requireReady(@Nullable Watch owner) {
    if (!caughtUp) {
      throw Refusal.catchingUp(
          "confirmd has yet to catch up with its node, since its first start or a restore, so old money could pay this invoice. /v1/status shows how far it is.");
    }
    if (owner != null
        && (behind.contains(owner.id())
            || hasOutrunMempool(owner.id())
            || watches.isShort(owner.id())
            || rescans.isOwed(owner.id()))) {
      throw Refusal.catchingUp(
          "confirmd is still catching up for the watch '"
              + owner.id()
              + "', so old money could pay this invoice. That takes until any rescan has ended, and after a restore up to five minutes.");
    }
  }

  /** Holds back the invoices of one watch until the mempool has been read again. */
  void hold(String watchId) {
    store.tables().watches().setCaughtUp(watchId, false);
    behind.add(watchId);
    readMempoolFor(watchId);
  }

  void readMempoolFor(String watchId) {
    readAt.put(watchId, watches.nextUnused(watchId));
    wantsMempool = true;
  }

  void issued(Watch owner) {
    readAt.computeIfPresent(owner.id(), (id, index) -> index + 1);
  }

  void forget(String watchId) {
    behind.remove(watchId);
    readAt.remove(watchId);
  }

  /** Whether old payments have moved its window towards addresses that were not yet in it then. */
  private boolean hasOutrunMempool(String watchId) {
    Integer then = readAt.get(watchId);
    return then != null
        && 2 * (watches.nextUnused(watchId) - then)
            >= watches.find(watchId).orElseThrow().gapLimit();
  }

  public boolean takeWantsMempool() {
    boolean wanted = wantsMempool;
    wantsMempool = false;
    return wanted;
  }

  /** How many restores there have been, if the last may have lost a watch that is added now. */
  int recentRestores(int tipHeight) {
    boolean recent =
        restoredHeight != null && (!caughtUp || tipHeight - restoredHeight < BLOCKS_AFTER_RESTORE);
    return recent ? restores : 0;
  }

  /** Holds those of these watches that have addresses to skip, and works out how many. */
  void planSkips(Collection<Watch> candidates) {
    List<String> due = candidates.stream().map(Watch::id).filter(watches::isSkipDue).toList();
    if (due.isEmpty()) {
      return;
    }
    Map<String, Integer> runs = new HashMap<>();
    Map<String, Integer> longest = new HashMap<>();
    store
        .tables()
        .invoices()
        .forEachInOrder(
            (script, paid) -> {
              for (String id : watches.watchesOf(script)) {
                int run = paid ? 0 : runs.getOrDefault(id, 0) + 1;
                runs.put(id, run);
                longest.merge(id, run, Math::max);
              }
            });
    for (String id : due) {
      watches.planSkip(id, longest.getOrDefault(id, 0));
      hold(id);
    }
  }

  /**
   * Call it in sync, with the mempool read and all of that committed.
   *
   * @param nodeIsCurrent whether the node can be taken to have caught up with the network itself
   */
  public void update(int tipHeight, boolean nodeIsCurrent) {

    for (String id : List.copyOf(readAt.keySet())) {
      if (!rescans.isRunning(id) && hasOutrunMempool(id)) {
        hold(id);
      }
    }
    // A rescan, or the node, may yet show that the lost invoices went further.
    Set<String> ready =
        behind.stream()
            .filter(id -> !watches.isSkipDue(id) || (nodeIsCurrent && !rescans.isRunning(id)))
            .collect(Collectors.toSet());
    if (wantsMempool) {
      return;
    }
    readAt
        .keySet()
        .removeIf(id -> !rescans.isRunning(id) && (!behind.contains(id) || ready.contains(id)));
    if (caughtUp && ready.isEmpty()) {
      return;
    }
    if (!caughtUp && restoredHeight != null) {
      restoredHeight = tipHeight;
    }
    store.write(
        tables -> {
          store.caughtUp(restoredHeight);
          for (String id : ready) {
            skipIfDue(id);
            tables.watches().setCaughtUp(id, true);
          }
          tables.watches().save(watches.takeUnsaved());
          return true;
        });
    caughtUp = true;
    ready.forEach(behind::remove);
  }

  private void skipIfDue(String watchId) {
    if (watches.isSkipDue(watchId)) {
      int from = watches.nextUnused(watchId);
      int walletGap = watches.skip(watchId);
      log.warn(
          "Watch {}: invoices that the restore has lost may have the addresses {} to {}, so those are skipped, and stay watched. Set the wallet's gap limit to {} or more, and make a new backup",
          watchId,
          from,
          watches.nextUnused(watchId) - 1,
          walletGap);
    }
  }
}
