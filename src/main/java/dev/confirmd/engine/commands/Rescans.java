package dev.confirmd.engine.commands;

import static java.util.Objects.requireNonNull;

import dev.confirmd.ledger.payment.PaymentTerms;
import dev.confirmd.ledger.watch.Rescan;
import dev.confirmd.ledger.watch.Rescan.Slot;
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
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The rescans that are running. The one that is furthest along goes first, since it ends soonest,
 * and one that waits for pruned blocks then holds up none that could go on.
 */
public final class Rescans {
  private static final Logger log = LoggerFactory.getLogger(Rescans.class);

  private final Map<Slot, Rescan> running = new LinkedHashMap<>();
  private final Set<Slot> unsaved = new HashSet<>();
  private OptionalInt wanted = OptionalInt.empty();
  private final Predicate<String> isShort;
  private boolean wentBack;

  /** Takes what says whether a watch lacks some of its window's scripts. */
  Rescans(Predicate<String> isShort) {
    this.isShort = isShort;
  }

  /** Makes sure that a watch reads a new block once more, and finds news in it. */
  void readAgain(String watchId, int height) {
    Slot slot = new Slot(watchId, true);
    Rescan old = running.get(slot);
    if (old == null || old.nextHeight() > height) {
      running.put(slot, Rescan.owedFrom(height));
      unsaved.add(slot);
      wentBack = true;
    }
  }

  /** Has a watch repeat the block that it has just read. It has not been stored as past that. */
  void goBack(String watchId, int height) {
    for (boolean owed : List.of(true, false)) {
      running.computeIfPresent(
          new Slot(watchId, owed),
          (slot, rescan) ->
              rescan.nextHeight() != height + 1
                  ? rescan
                  : new Rescan(
                      rescan.fromHeight(), height, rescan.askedAtHeight(), rescan.notifies()));
    }
  }

  /**
   * No peer gives the block at this height, and so none gives an older one. A watch that has to
   * read those again goes on without them if the operator has allowed that: by {@code
   * --skip-to-height}, or by asking for a rescan of the watch from a later height.
   *
   * @return whether any watch has moved on
   */
  public boolean giveUpThrough(int height, int skipToHeight) {
    boolean moved = false;
    for (Map.Entry<Slot, Rescan> each : running.entrySet()) {
      Rescan asked = running.get(new Slot(each.getKey().watchId(), false));
      int next =
          Math.min(height + 1, Math.max(skipToHeight, asked == null ? 0 : asked.fromHeight()));
      if (each.getKey().owed() && each.getValue().nextHeight() < next) {
        each.setValue(Rescan.owedFrom(next));
        unsaved.add(each.getKey());
        moved = true;
      }
    }
    return moved;
  }

  /** Whether a restart would miss a block if {@link #takeUnsaved} were put off. */
  public boolean mustBeSaved() {
    return wentBack;
  }

  /** Takes a rescan as it is stored, or null if there is none. */
  void resume(Slot slot, @Nullable Rescan rescan) {
    running.compute(slot, (same, old) -> rescan);
    unsaved.remove(slot);
  }

  boolean isRunning(String watchId) {
    return isOwed(watchId) || running.containsKey(new Slot(watchId, false));
  }

  boolean isOwed(String watchId) {
    return running.containsKey(new Slot(watchId, true));
  }

  /** Whether one that was asked for started from this height or below. */
  boolean covers(String watchId, int height) {
    Rescan asked = running.get(new Slot(watchId, false));
    return asked != null && asked.fromHeight() <= height;
  }

  /** One that was asked for stays behind one that is owed, or it would take news for history. */
  private boolean mustWait(Slot slot, Rescan rescan) {
    Rescan owed = slot.owed() ? null : running.get(new Slot(slot.watchId(), true));
    return isShort.test(slot.watchId())
        || (owed != null && owed.nextHeight() <= rescan.nextHeight());
  }

  private Stream<Map.Entry<Slot, Rescan>> ready() {
    return running.entrySet().stream().filter(each -> !mustWait(each.getKey(), each.getValue()));
  }

  /** The height to read next, as of the last call of {@link #chooseNext}. */
  public OptionalInt wanted() {
    return wanted;
  }

  public void chooseNext(int tipHeight) {
    wanted =
        ready()
            .mapToInt(each -> each.getValue().nextHeight())
            .filter(height -> height <= tipHeight)
            .max();
  }

  /**
   * Moves on those that wanted this block, and returns their watches by what they would find in it.
   *
   * @param scanned whether it was scanned when it was applied, rather than passed by its header
   */
  public Map<PaymentTerms.Origin, Set<String>> advance(int height, boolean scanned) {
    Map<PaymentTerms.Origin, Set<String>> readers = new EnumMap<>(PaymentTerms.Origin.class);
    for (Map.Entry<Slot, Rescan> each :
        ready().filter(one -> one.getValue().nextHeight() == height).toList()) {
      Rescan rescan = each.getValue();
      // In a block that came after the request, a payment was missed only for lack of its window.
      PaymentTerms.Origin origin =
          scanned && height > rescan.askedAtHeight()
              ? PaymentTerms.Origin.LIVE
              : rescan.notifies()
                  ? PaymentTerms.Origin.HISTORICAL_NOTIFIED
                  : PaymentTerms.Origin.HISTORICAL;
      readers.computeIfAbsent(origin, unused -> new HashSet<>()).add(each.getKey().watchId());
      unsaved.add(each.getKey());
      each.setValue(rescan.advanced());
    }
    return readers;
  }

  /** Ends those that have passed the tip. Every later block must be sure to be scanned. */
  public void endAt(int tipHeight) {
    List<Slot> ended =
        running.keySet().stream()
            .filter(each -> requireNonNull(running.get(each)).nextHeight() > tipHeight)
            .toList();
    for (Slot slot : ended) {
      log.info(
          "The rescan of {} from height {} has finished",
          slot.watchId(),
          requireNonNull(running.remove(slot)).fromHeight());
      unsaved.add(slot);
    }
  }

  /** Those that have moved since the last call; empty for one that has ended. */
  public Map<Slot, Optional<Rescan>> takeUnsaved() {
    Map<Slot, Optional<Rescan>> changes = new HashMap<>();
    unsaved.forEach(slot -> changes.put(slot, Optional.ofNullable(running.get(slot))));
    wentBack = false;
    unsaved.clear();
    return changes;
  }

  public Optional<Problem> progress(int tipHeight) {
    List<String> watchIds = running.keySet().stream().map(Slot::watchId).distinct().toList();
    return running.values().stream()
        .min(Comparator.comparingInt(Rescan::nextHeight))
        .map(
            last ->
                new Problem(
                    "rescanning",
                    "Rescanning for %s: at height %s of %s"
                        .formatted(
                            watchIds.size() == 1 ? watchIds.get(0) : watchIds.size() + " watches",
                            last.nextHeight() - 1,
                            tipHeight),
                    Problem.Kind.BACKGROUND));
  }
}
