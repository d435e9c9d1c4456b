package dev.confirmd.chain;

import static java.util.Objects.requireNonNull;

import dev.confirmd.bitcoin.Header;
import dev.confirmd.bitcoin.Network;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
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
 * </ul>
 */
public final class HeaderTree {
  private static final int APPLIED_IN_MEMORY = HeaderRules.PERIOD_BLOCKS + 100;

  private final BlockArchive archive;
  private final HeaderRules rules;
  private final Duration burstWindow;
  private final Map<Sha256Hash, ChainBlock> known = new HashMap<>();
  private final NavigableMap<Integer, Sha256Hash> applied = new TreeMap<>();
  private final NavigableMap<Integer, Sha256Hash> path = new TreeMap<>();
  private int unsavedFrom = Integer.MAX_VALUE;

  /** Goes on from the archive, which must hold a root at least. */
  public HeaderTree(Network network, Duration blockInterval, BlockArchive archive) {
    this.archive = archive;
    this.rules = new HeaderRules(network, this::find);
    this.burstWindow = blockInterval.dividedBy(120);
    int height = archive.tip().orElseThrow().height();
    recall(height - APPLIED_IN_MEMORY + 1, height);
  }

  public ChainBlock tip() {
    return held(applied.lastEntry().getValue());
  }

  /** The lowest stored block. */
  public ChainBlock root() {
    return archive.root();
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
   * @param arrival the most that the way in which it came allows
   * @return the header in its place, or nothing if its parent is unknown
   */
  public Optional<ChainBlock> add(Header header, Instant receivedAt, Arrival arrival)
      throws BadHeader {
    boolean extendsBest = header.parent().equals(best().hash());
    Optional<ChainBlock> existing = extendsBest ? Optional.empty() : find(header.hash());
    Optional<ChainBlock> found = find(header.parent());
    if (existing.isPresent() || found.isEmpty()) {
      return existing;
    }
    ChainBlock parent = found.get();
    rules.check(header, parent, receivedAt);
    boolean burst = Duration.between(parent.receivedAt(), receivedAt).compareTo(burstWindow) <= 0;
    if (burst && parent.arrival() == Arrival.TRUSTED) {
      parent = parent.doubted();
      known.put(parent.hash(), parent);
      if (isApplied(parent)) {
        unsavedFrom = Math.min(unsavedFrom, parent.height());
      }
    }
    ChainBlock child = parent.child(header, receivedAt, arrival);
    ChainBlock block = burst || !extendsBest ? child.doubted() : child;
    known.put(block.hash(), block);
    if (extendsBest) {
      path.put(block.height(), block.hash());
    } else if (block.work().compareTo(best().work()) > 0) {
      aimAt(block);
    }
    return Optional.of(block);
  }

  /**
   * Makes the block the best one if it ties with it, as when our nodes have taken the other side.
   */
  public void preferOnTie(ChainBlock block) {
    if (block.work().equals(best().work()) && known.containsKey(block.hash())) {
      aimAt(block);
    }
  }

  private void aimAt(ChainBlock target) {
    path.clear();
    for (ChainBlock block = target;
        !isApplied(block);
        block = find(block.header().parent()).orElseThrow()) {
      known.putIfAbsent(block.hash(), block);
      path.put(block.height(), block.hash());
    }
  }

  /** Makes the first upcoming block the tip. Applied blocks at its height or above go stale. */
  public void advance() {
    Map.Entry<Integer, Sha256Hash> next = path.pollFirstEntry();
    if (next.getKey() <= applied.firstKey()) {
      // The archive is about to lose the stale blocks, and the chain may yet return to them.
      recall(next.getKey() - 1, applied.firstKey() - 1);
    }
    applied.tailMap(next.getKey()).clear();
    applied.put(next.getKey(), next.getValue());
    unsavedFrom = Math.min(unsavedFrom, next.getKey());
  }

  /** The applied blocks that the archive lacks or has wrong. They replace its own from there up. */
  public List<ChainBlock> unsaved() {
    return unsavedFrom == Integer.MAX_VALUE ? List.of() : applied(unsavedFrom, tip().height());
  }

  /** Says that the archive now holds what {@link #unsaved} gave. */
  public void saved() {
    unsavedFrom = Integer.MAX_VALUE;
    while (applied.size() > APPLIED_IN_MEMORY) {
      known.remove(applied.pollFirstEntry().getValue());
    }
  }

  /** How many headers are held that are neither applied nor upcoming. */
  public int sideHeaders() {
    return known.size() - applied.size() - path.size();
  }

  /** Frees the side branches. A peer that is on one will send it again. */
  public void forgetSideHeaders() {
    known
        .values()
        .removeIf(block -> !isUpcoming(block) && !block.hash().equals(applied.get(block.height())));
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
    hashes.add(archive.root().hash());
    return List.copyOf(hashes);
  }

  private boolean isApplied(ChainBlock block) {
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
}
