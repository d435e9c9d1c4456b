package dev.confirmd.engine.watches;

import static java.util.Objects.requireNonNull;

import dev.confirmd.ledger.watch.Rescan;
import dev.confirmd.ledger.watch.WatchIndex;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The state machine that says how far one watch has got, and so whether it may give out addresses.
 * An address must be known to be unused before it goes into an invoice, or old money could pay that
 * invoice.
 *
 * <p>A watch is in the first {@link Stage} that applies to it. It enters and leaves them as
 * follows:
 *
 * <pre>
 * DERIVING     a payment moves its window past its scripts   until the scripts are derived
 * REREADING    a new block comes while it is deriving        until it has reread up to the tip
 * HELD         it is new, was restored, or was deriving      until the mempool is read again
 * RESCANNING   someone asks for a rescan                     until the rescan reaches the tip
 * READY        otherwise
 * </pre>
 */
final class WatchProgress {
  /** What a watch is waiting for. */
  enum Stage {
    DERIVING,
    REREADING,
    HELD,
    RESCANNING,
    READY;

    /** Addresses may be given out during a rescan, but with a warning. */
    boolean allowsIssuing() {
      return this == RESCANNING || this == READY;
    }
  }

  /** The part of the progress that is stored. */
  record Stored(boolean held, Optional<Rescan> rescan, Optional<Rescan> reread) {
    static final Stored READY = new Stored(false, Optional.empty(), Optional.empty());
  }

  final String watchId;
  private final WatchIndex index;

  private boolean held;
  private @Nullable Rescan rescan;
  private @Nullable Rescan reread;
  private boolean wasDeriving;
  private Stored stored;

  /**
   * The watch's next unused index when the mempool was last requested, plus the number of addresses
   * given out since. Null when no longer needed.
   */
  private @Nullable Integer indexAtMempoolRequest;

  WatchProgress(String watchId, WatchIndex index, Stored stored) {
    this.watchId = watchId;
    this.index = index;
    this.stored = stored;
    this.held = stored.held();
    this.rescan = stored.rescan().orElse(null);
    this.reread = stored.reread().orElse(null);
  }

  Stage stage() {
    if (index.isShort(watchId)) {
      return Stage.DERIVING;
    }
    if (reread != null) {
      return Stage.REREADING;
    }
    if (held || hasOutrunMempool()) {
      return Stage.HELD;
    }
    return rescan != null ? Stage.RESCANNING : Stage.READY;
  }

  /** Whether the watch has no work left and nothing unsaved. */
  boolean isDone() {
    return stage() == Stage.READY
        && !wasDeriving
        && indexAtMempoolRequest == null
        && stored.equals(Stored.READY);
  }

  // Deriving

  /** Marks the watch as deriving. Returns false if it was already marked. */
  boolean beginDeriving() {
    boolean begins = !wasDeriving;
    wasDeriving = true;
    return begins;
  }

  /**
   * Clears the deriving mark once the watch has all its scripts. Returns whether this call cleared
   * it.
   */
  boolean endDeriving() {
    boolean ends = wasDeriving && stage() != Stage.DERIVING;
    wasDeriving &= !ends;
    return ends;
  }

  // Reading blocks again

  /** A new block was read while the watch was deriving, so it must be read once more. */
  void missedBlock(int height) {
    if (reread == null || reread.nextHeight() > height) {
      reread = Rescan.rereadFrom(height);
    }
  }

  void startRescan(Rescan asked) {
    rescan = asked;
  }

  /**
   * The running readings. A reading is either the requested rescan or the reread of blocks that
   * came while the watch was deriving.
   */
  Stream<Rescan> readings() {
    return Stream.of(reread, rescan).filter(Objects::nonNull);
  }

  boolean isReading() {
    return reread != null || rescan != null;
  }

  /** Whether a rescan is running that started at this height or below. */
  boolean isRescanningFrom(int height) {
    return rescan != null && rescan.fromHeight() <= height;
  }

  /**
   * The readings that may read their next block. None may while the watch is deriving. The rescan
   * must not overtake the reread, or it would report a new payment as historical.
   */
  Stream<Rescan> readyReadings() {
    return stage() == Stage.DERIVING
        ? Stream.empty()
        : Stream.of(reread, isRescanBehindReread() ? rescan : null).filter(Objects::nonNull);
  }

  private boolean isRescanBehindReread() {
    return rescan != null && (reread == null || rescan.nextHeight() < reread.nextHeight());
  }

  /** Advances the reading that is ready for this block, if any, and returns its previous state. */
  Optional<Rescan> advance(int height) {
    Optional<Rescan> ready =
        readyReadings().filter(each -> each.nextHeight() == height).findFirst();
    if (ready.isPresent() && reread != null && reread.nextHeight() == height) {
      reread = reread.at(height + 1);
    } else if (ready.isPresent()) {
      rescan = ready.get().at(height + 1);
    }
    return ready;
  }

  /**
   * Moves a reading back to the block just read, because that block moved the watch's window beyond
   * its derived scripts.
   */
  void repeatBlock(int height) {
    reread = repeating(reread, height);
    rescan = repeating(rescan, height);
  }

  private static @Nullable Rescan repeating(@Nullable Rescan reading, int height) {
    return reading != null && reading.nextHeight() == height + 1 ? reading.at(height) : reading;
  }

  /**
   * Handles a block that no peer serves, which implies that no older block is served either. The
   * reread skips those blocks if the operator has allowed that, with {@code --skip-to-height} or by
   * asking for a rescan from a later height.
   *
   * @return whether the reread has advanced
   */
  boolean giveUpThrough(int height, int skipToHeight) {
    int next =
        Math.min(height + 1, Math.max(skipToHeight, rescan == null ? 0 : rescan.fromHeight()));
    if (reread == null || reread.nextHeight() >= next) {
      return false;
    }
    reread = Rescan.rereadFrom(next);
    return true;
  }

  /** Ends the readings that have passed the tip, and returns them. */
  List<Rescan> endReadingsAt(int tipHeight) {
    List<Rescan> ended = readings().filter(each -> each.nextHeight() > tipHeight).toList();
    reread = reread == null || reread.nextHeight() > tipHeight ? null : reread;
    rescan = rescan == null || rescan.nextHeight() > tipHeight ? null : rescan;
    return ended;
  }

  // Waiting for the mempool

  void hold() {
    held = true;
  }

  void mempoolRequested() {
    indexAtMempoolRequest = index.nextUnused(watchId);
  }

  /**
   * Discounts an address that has been given out, which moves the window but is no sign of old
   * payments.
   */
  void addressIssued() {
    if (indexAtMempoolRequest != null) {
      indexAtMempoolRequest++;
    }
  }

  /**
   * Whether old payments have moved the window by half of its width since the mempool was asked
   * for. The mempool may then pay addresses that were not watched when it was read.
   */
  boolean hasOutrunMempool() {
    return indexAtMempoolRequest != null
        && 2 * (index.nextUnused(watchId) - indexAtMempoolRequest)
            >= index.find(watchId).orElseThrow().gapLimit();
  }

  /**
   * Records that the mempool was read while in sync, which normally ends the hold. A watch that
   * must skip addresses after a restore stays held until its readings have ended and the node is
   * current, since either may show that the lost invoices used more addresses.
   *
   * @param nodeIsCurrent whether the node can be taken to have caught up with the network
   * @return whether the hold has ended
   */
  boolean mempoolRead(boolean nodeIsCurrent) {
    boolean released = held && (!index.isSkipDue(watchId) || (nodeIsCurrent && !isReading()));
    held &= !released;
    if (!held && !isReading()) {
      indexAtMempoolRequest = null;
    }
    return released;
  }

  // Storing

  Stored stored() {
    return stored;
  }

  void setStored(Stored now) {
    stored = now;
  }

  /**
   * Whether a restart would miss a block, because the stored reread is absent or starts later than
   * the reread in memory.
   */
  boolean isRereadBehindStored() {
    return reread != null
        && stored
            .reread()
            .filter(old -> old.nextHeight() <= requireNonNull(reread).nextHeight())
            .isEmpty();
  }

  /**
   * What to store.
   *
   * @param withProgress whether to include how far the readings have got, which is safe only
   *     together with the payments that they found. A new rescan is included either way.
   */
  Stored toStore(boolean withProgress) {
    Rescan asked = rescan;
    boolean isNew =
        asked != null
            && stored
                .rescan()
                .filter(
                    old ->
                        old.at(asked.nextHeight()).equals(asked)
                            && old.nextHeight() <= asked.nextHeight())
                .isEmpty();
    return new Stored(
        held,
        withProgress || isNew ? Optional.ofNullable(asked) : stored.rescan(),
        withProgress ? Optional.ofNullable(reread) : stored.reread());
  }
}
