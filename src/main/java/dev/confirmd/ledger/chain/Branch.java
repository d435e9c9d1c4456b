package dev.confirmd.ledger.chain;

import com.google.common.collect.Comparators;
import java.util.ArrayDeque;
import java.util.Collection;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.bitcoinj.base.Sha256Hash;

/** A run of valid blocks that leaves the applied chain, and that anyone could build on. */
public final class Branch {
  /**
   * Mainnet has a few stale blocks a month, so only a network with cheap proof of work can reach
   * this limit.
   */
  private static final int MAX_BRANCHES = 100;

  private final List<SideBlock> blocks;
  private final Map<Sha256Hash, Integer> positions = new HashMap<>();

  private Branch(List<SideBlock> blocks) {
    this.blocks = blocks;
    for (int i = 0; i < blocks.size(); i++) {
      for (Sha256Hash txid : blocks.get(i).holds()) {
        positions.put(txid, i);
      }
    }
  }

  /** The branches that these blocks form, most work first. */
  public static List<Branch> among(Collection<SideBlock> side) {
    Map<Sha256Hash, SideBlock> byHash = new HashMap<>();
    Set<Sha256Hash> parents = new HashSet<>();
    for (SideBlock each : side) {
      byHash.put(each.block().hash(), each);
      parents.add(each.block().header().parent());
    }
    return side.stream()
        .map(SideBlock::block)
        .filter(block -> !parents.contains(block.hash()))
        .collect(
            Comparators.least(
                MAX_BRANCHES,
                Comparator.comparing(ChainBlock::work).reversed().thenComparing(ChainBlock::hash)))
        .stream()
        .map(end -> endingAt(end.hash(), byHash))
        .toList();
  }

  private static Branch endingAt(Sha256Hash end, Map<Sha256Hash, SideBlock> side) {
    Deque<SideBlock> blocks = new ArrayDeque<>();
    for (SideBlock each = side.get(end);
        each != null;
        each = side.get(each.block().header().parent())) {
      blocks.addFirst(each);
    }
    return new Branch(List.copyOf(blocks));
  }

  /** Lowest first. */
  public List<SideBlock> blocks() {
    return blocks;
  }

  ChainBlock first() {
    return blocks.get(0).block();
  }

  ChainBlock last() {
    return blocks.get(blocks.size() - 1).block();
  }

  /**
   * The branch's last block, or, if the branch is known to contain the transaction, the block
   * before the one that contains it.
   */
  Optional<ChainBlock> lastWithout(Sha256Hash txid) {
    int length = positions.getOrDefault(txid, blocks.size());
    return length == 0 ? Optional.empty() : Optional.of(blocks.get(length - 1).block());
  }
}
