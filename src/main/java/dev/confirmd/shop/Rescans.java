package dev.confirmd.shop;

import static java.util.Objects.requireNonNull;

import dev.confirmd.payment.PaymentTerms;
import dev.confirmd.status.Problem;
import dev.confirmd.watch.Rescan;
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
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * The rescans that are running. The one that is furthest along goes first, since it ends soonest,
 * and one that waits for pruned blocks then holds up none that could go on.
 */
public final class Rescans {
  private static final Logger log = LoggerFactory.getLogger(Rescans.class);

  private final Map<String, Rescan> running = new LinkedHashMap<>();
  private final Set<String> unsaved = new HashSet<>();
  private OptionalInt wanted = OptionalInt.empty();
  private final Predicate<String> mustWait;
  private boolean wentBack;

  /** Takes what says whether a watch is not yet ready to read a block. */
  Rescans(Predicate<String> mustWait) {
    this.mustWait = mustWait;
  }

  /** Makes sure that a watch reads a new block once more, and finds news in it. */
  void readAgain(String watchId, int height) {
    Rescan old = running.getOrDefault(watchId, Rescan.from(height, height - 1, true));
    Rescan covering =
        new Rescan(
            Math.min(old.fromHeight(), height),
            Math.min(old.nextHeight(), height),
            Math.min(old.askedAtHeight(), height - 1),
            old.notifies());
    if (!covering.equals(running.put(watchId, covering))) {
      unsaved.add(watchId);
      wentBack = true;
    }
  }

  /** Has a rescan repeat the block that it has just read. It has not been stored as past that. */
  void goBack(String watchId, int height) {
    running.computeIfPresent(
        watchId,
        (id, rescan) ->
            new Rescan(rescan.fromHeight(), height, rescan.askedAtHeight(), rescan.notifies()));
  }

  /** Whether a restart would miss a block if {@link #takeUnsaved} were put off. */
  public boolean mustBeSaved() {
    return wentBack;
  }

  /** Takes a watch's rescan as it is stored, or null if it has none. */
  void resume(String watchId, @Nullable Rescan rescan) {
    running.compute(watchId, (id, old) -> rescan);
    unsaved.remove(watchId);
  }

  boolean isRunning(String watchId) {
    return running.containsKey(watchId);
  }

  /** The height to read next, as of the last call of {@link #chooseNext}. */
  public OptionalInt wanted() {
    return wanted;
  }

  public void chooseNext(int tipHeight) {
    wanted =
        running.entrySet().stream()
            .filter(each -> !mustWait.test(each.getKey()))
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
    running.replaceAll(
        (id, rescan) -> {
          if (rescan.nextHeight() != height || mustWait.test(id)) {
            return rescan;
          }
          // In a block that came after the request, a payment was missed only for lack of its
          // window.
          PaymentTerms.Origin origin =
              scanned && height > rescan.askedAtHeight()
                  ? PaymentTerms.Origin.LIVE
                  : rescan.notifies()
                      ? PaymentTerms.Origin.HISTORICAL_NOTIFIED
                      : PaymentTerms.Origin.HISTORICAL;
          readers.computeIfAbsent(origin, unused -> new HashSet<>()).add(id);
          unsaved.add(id);
          return rescan.advanced();
        });
    return readers;
  }

  /** Ends those that have passed the tip. Every later block must be sure to be scanned. */
  public void endAt(int tipHeight) {
    List<String> ended =
        running.keySet().stream()
            .filter(each -> requireNonNull(running.get(each)).nextHeight() > tipHeight)
            .toList();
    for (String id : ended) {
      log.info(
          "The rescan of {} from height {} has finished",
          id,
          requireNonNull(running.remove(id)).fromHeight());
      unsaved.add(id);
    }
  }

  /** Those that have moved since the last call; empty for one that has ended. */
  public Map<String, Optional<Rescan>> takeUnsaved() {
    Map<String, Optional<Rescan>> changes = new HashMap<>();
    unsaved.forEach(id -> changes.put(id, Optional.ofNullable(running.get(id))));
    wentBack = false;
    unsaved.clear();
    return changes;
  }

  public Optional<Problem> progress(int tipHeight) {
    return running.values().stream()
        .min(Comparator.comparingInt(Rescan::nextHeight))
        .map(
            last ->
                new Problem(
                    "rescanning",
                    "Rescanning for %s: at height %s of %s"
                        .formatted(
                            running.size() == 1
                                ? running.keySet().iterator().next()
                                : running.size() + " watches",
                            last.nextHeight() - 1,
                            tipHeight),
                    Problem.Kind.BACKGROUND));
  }
}
