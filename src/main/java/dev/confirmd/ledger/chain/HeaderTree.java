package dev.confirmd.ledger.chain;

import static java.util.Objects.requireNonNull;

import dev.confirmd.bitcoin.Header;
import dev.confirmd.bitcoin.Network;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import org.bitcoinj.base.Sha256Hash;

/**
 * Every valid header that we know, the best chain among them, and how far along it we have applied.
 *
 * <ul>
 *   <li>The <b>tip</b> is the last block whose transactions the ledger has been given.
 *   <li>The <b>best</b> header has the most work. The <b>path</b> leads to it from where its chain
 *       leaves the applied one, and is empty exactly when the tip is the best.
 *   <li>The tip moves back only to the start of the path, and forward only along it.
 *   <li>Old applied blocks live in the archive alone, so memory does not grow with the chain.
 *   <li>The <b>branches</b> beside the applied chain are kept until they are two weeks behind. A
 *       path that would undo applied blocks is one of them.
 * </ul>
 */
public final class HeaderTree {
  private static final int APPLIED_IN_MEMORY = HeaderRules.PERIOD_BLOCKS + 100;

  private final BlockArchive archive;
  private final HeaderRules rules;
  private final ArrivalRules arrivals;
  private final Map<Sha256Hash, ChainBlock> known = new HashMap<>();
  private final NavigableMap<Integer, Sha256Hash> applied = new TreeMap<>();
  private final NavigableMap<Integer, Sha256Hash> path = new TreeMap<>();
  private final SideBranches side;
  private int unsavedFrom = Integer.MAX_VALUE;

  private boolean branchesHoldPath;
  private Sha256Hash rootHash;

  /** Loads the tree from the archive, which must hold at least a root block. */
  public HeaderTree(Network network, Duration blockInterval, BlockArchive archive) {
    this.archive = archive;
    this.rootHash = archive.root().hash();
    this.rules = new HeaderRules(network, this::find);
    this.arrivals = new ArrivalRules(blockInterval, network.hasEasyBlocks(), known::get);
    int height = archive.tip().orElseThrow().height();
    recall(height - APPLIED_IN_MEMORY + 1, height);
    List<SideBlock> stored = archive.sideBlocks();
    stored.forEach(each -> known.put(each.block().hash(), each.block()));
    side = new SideBranches(stored, this::sideBlocks);
  }

  public ChainBlock tip() {
    return held(applied.lastEntry().getValue());
  }

  /** The lowest stored block. */
  public ChainBlock root() {
    return archive.root();
  }

  /** Says that the archive now has blocks below its former root. */
  public void rootExtended() {
    rootHash = root().hash();
  }

  public ChainBlock best() {
    return path.isEmpty() ? tip() : held(path.lastEntry().getValue());
  }

  public Optional<ChainBlock> find(Sha256Hash hash) {
    ChainBlock block = known.get(hash);
    return block != null ? Optional.of(block) : archive.byHash(hash);
  }

  /** The blocks of the applied chain between two heights, both included. */
  public List<ChainBlock> applied(int fromHeight, int toHeight) {
    List<ChainBlock> blocks = new ArrayList<>();
    if (fromHeight < applied.firstKey()) {
      blocks.addAll(archive.range(fromHeight, Math.min(toHeight, applied.firstKey() - 1)));
    }
    applied.subMap(fromHeight, toHeight + 1).values().forEach(hash -> blocks.add(held(hash)));
    return blocks;
  }

  /** The height from which every applied block is stamped at this time or later. */
  public int heightSince(Instant time) {
    int height = tip().height();
    for (int root = root().height(); height > root; height--) {
      if (applied(height, height).get(0).header().time().isBefore(time)) {
        break;
      }
    }
    return height + 1;
  }

  /** The next blocks to apply, in order. */
  public List<ChainBlock> upcoming(int limit) {
    return path.values().stream().limit(limit).map(this::held).toList();
  }

  /** How many blocks remain to be applied. */
  public int backlog() {
    return path.size();
  }

  /** Whether the block is among those that remain to be applied. */
  public boolean isUpcoming(ChainBlock block) {
    return block.hash().equals(path.get(block.height()));
  }

  /**
   * Adds a header, unless it is known already.
   *
   * @param arrival how the header came. The tree may downgrade a trusted arrival to a doubted one.
   * @return the header in its place, or nothing if its parent is unknown
   */
  public Optional<ChainBlock> add(Header header, Instant receivedAt, Arrival arrival)
      throws BadHeader {
    boolean extendsBest = header.parent().equals(best().hash());
    ChainBlock block = extendsBest ? known.get(header.hash()) : find(header.hash()).orElse(null);
    boolean isNew = block == null;
    if (block == null) {
      Optional<ChainBlock> parent = find(header.parent());
      if (parent.isEmpty()) {
        return Optional.empty();
      }
      rules.check(header, parent.get(), receivedAt);
      block = withAssessedArrival(header, parent.get(), receivedAt, arrival, extendsBest);
      known.put(block.hash(), block);
    }
    // A header from before a restart becomes the best only when a peer names it again.
    if (extendsBest) {
      path.put(block.height(), block.hash());
    } else if (block.work().compareTo(best().work()) > 0) {
      makeBest(block);
    }
    boolean besidePath = isNew && !extendsBest;
    boolean joinsPath = !isNew && extendsBest;
    if (besidePath || joinsPath || (isNew && pathForks())) {
      side.changed();
    }
    return Optional.of(block);
  }

  private ChainBlock withAssessedArrival(
      Header header, ChainBlock parent, Instant receivedAt, Arrival arrival, boolean extendsBest) {
    ChainBlock block = parent.child(header, receivedAt, arrival);
    List<ChainBlock> late =
        known.containsKey(parent.hash()) ? arrivals.lateAncestors(block, parent) : List.of();
    if (!late.isEmpty()) {
      doubt(late);
      block = held(parent.hash()).child(header, receivedAt, arrival);
    }
    return !extendsBest || arrivals.doubts(block, parent) ? block.doubted() : block;
  }

  /**
   * Marks these arrivals as doubted, and recomputes {@code trustedBefore} for the descendants that
   * relied on them.
   *
   * @param late consecutive ancestors, newest first
   */
  private void doubt(List<ChainBlock> late) {
    ChainBlock oldest = late.get(late.size() - 1);
    late.forEach(block -> known.put(block.hash(), block.doubted()));
    Set<Sha256Hash> vouchedFor = new HashSet<>(Set.of(oldest.hash()));
    for (ChainBlock block :
        known.values().stream()
            .filter(each -> each.height() > oldest.height())
            .sorted(Comparator.comparingInt(ChainBlock::height))
            .toList()) {
      if (vouchedFor.contains(block.header().parent())) {
        known.put(block.hash(), block.after(held(block.header().parent())));
        if (block.arrival() != Arrival.TRUSTED) {
          vouchedFor.add(block.hash());
        }
      }
    }
    if (isApplied(oldest)) {
      unsavedFrom = Math.min(unsavedFrom, oldest.height());
    }
    side.changed();
  }

  /**
   * Records that the system clock was set back, so that the time elapsed since each known block
   * does not shrink. The caller must update the archive too.
   */
  public void setBack(Duration by) {
    known.replaceAll((hash, block) -> block.setBackBy(by));
    side.changed();
  }

  /**
   * The median delay from header time to arrival among recent blocks, if it suggests that the
   * system clock is wrong.
   */
  public Optional<Duration> unusualLag() {
    return arrivals.unusualLag(tip());
  }

  /**
   * Converts a system time to the miners' time, which is earlier if recent blocks show the system
   * clock to be ahead.
   */
  public Instant minersTime(Instant now) {
    return now.minus(arrivals.clockAheadBy(tip()));
  }

  /** Notes that a block which is about to go stale holds this transaction. */
  public void recordTransaction(Sha256Hash block, Sha256Hash txid) {
    side.recordTransaction(block, txid);
  }

  public ChainView view() {
    return new ChainView(tip(), side.at(tip().height()));
  }

  /**
   * The blocks of the side branches. These include the whole path if it forks, and otherwise as
   * much of the path as leads to a side block, so that the branches still connect after a restart.
   */
  private List<ChainBlock> sideBlocks() {
    List<ChainBlock> unapplied =
        known.values().stream()
            .filter(block -> !block.hash().equals(applied.get(block.height())))
            .toList();
    int pathNeeded =
        pathForks()
            ? path.lastKey()
            : unapplied.stream()
                .filter(block -> !isUpcoming(block))
                .filter(block -> block.header().parent().equals(path.get(block.height() - 1)))
                .mapToInt(block -> block.height() - 1)
                .max()
                .orElse(0);
    branchesHoldPath = pathNeeded > 0;
    return unapplied.stream()
        .filter(block -> block.height() <= pathNeeded || !isUpcoming(block))
        .toList();
  }

  private boolean pathForks() {
    return !path.isEmpty() && path.firstKey() <= applied.lastKey();
  }

  /**
   * Makes the block the best header if it has the same work as the present one, as when our nodes
   * chose the other side of a tie.
   */
  public void preferOnTie(ChainBlock block) {
    if (block.work().equals(best().work()) && known.containsKey(block.hash())) {
      makeBest(block);
    }
  }

  private void makeBest(ChainBlock target) {
    path.clear();
    side.changed();
    for (ChainBlock block = target;
        !isApplied(block);
        block = find(block.header().parent()).orElseThrow()) {
      known.putIfAbsent(block.hash(), block);
      path.put(block.height(), block.hash());
    }
  }

  /** Makes the first upcoming block the tip. Applied blocks at its height or above go stale. */
  public void advance() {
    if (branchesHoldPath) {
      side.changed();
    }
    Map.Entry<Integer, Sha256Hash> next = path.pollFirstEntry();
    if (next.getKey() <= applied.firstKey()) {
      // The archive is about to lose the stale blocks, and the chain may yet return to them.
      recall(next.getKey() - 1, applied.firstKey() - 1);
    }
    applied.tailMap(next.getKey()).clear();
    applied.put(next.getKey(), next.getValue());
    unsavedFrom = Math.min(unsavedFrom, next.getKey());
  }

  /** The changes that are not in the archive yet. */
  public ChainChanges unsaved() {
    int height = tip().height();
    return side.unsaved(
        unsavedFrom == Integer.MAX_VALUE ? List.of() : applied(unsavedFrom, height), height);
  }

  /** Says that the archive now holds what {@link #unsaved} gave. */
  public void saved(ChainChanges changes) {
    side.saved(changes);
    unsavedFrom = Integer.MAX_VALUE;
    while (applied.size() > APPLIED_IN_MEMORY) {
      known.remove(applied.pollFirstEntry().getValue());
    }
  }

  /** How many headers are held that are neither applied nor upcoming. */
  public int sideHeaders() {
    return known.size() - applied.size() - path.size();
  }

  /**
   * Frees the side headers, except for the strongest branches that fit within a limit. A peer that
   * is on a forgotten branch will send it again.
   */
  public void forgetSideHeaders() {
    Set<Sha256Hash> kept = side.thinOut(tip().height());
    kept.addAll(applied.values());
    kept.addAll(path.values());
    known.keySet().retainAll(kept);
  }

  /**
   * Hashes for a {@code getheaders} message. They start at the block's parent, so that a peer whose
   * tip it is answers with exactly that block, and thin out along the applied chain to its root.
   */
  public List<Sha256Hash> locator(ChainBlock from) {
    Set<Sha256Hash> hashes = new LinkedHashSet<>();
    hashes.add(from.header().parent());
    int top = Math.min(from.height() - 1, tip().height());
    for (long back = 0; back <= top; back = Math.max(back + 1, back * 2)) {
      int height = (int) (top - back);
      List<ChainBlock> block = applied(height, height);
      if (block.isEmpty()) {
        break;
      }
      hashes.add(block.get(0).hash());
    }
    hashes.add(rootHash);
    return List.copyOf(hashes);
  }

  public boolean isApplied(ChainBlock block) {
    return applied(block.height(), block.height()).stream()
        .anyMatch(own -> own.hash().equals(block.hash()));
  }

  private void recall(int fromHeight, int toHeight) {
    for (ChainBlock block : archive.range(fromHeight, toHeight)) {
      known.putIfAbsent(block.hash(), block);
      applied.put(block.height(), block.hash());
    }
  }

  private ChainBlock held(Sha256Hash hash) {
    return requireNonNull(known.get(hash));
  }

  /** The height of the last applied block among a block's ancestors. */
  public int forkHeightOf(ChainBlock block) {
    ChainBlock ancestor = block;
    while (!isApplied(ancestor)) {
      ancestor = find(ancestor.header().parent()).orElseThrow();
    }
    return ancestor.height();
  }

  /** Whether the tip is stamped so far ahead of this time that the clock must be slow. */
  public boolean showsClockSlow(Instant now) {
    return rules.isTooFarAhead(tip().header(), now);
  }
}
