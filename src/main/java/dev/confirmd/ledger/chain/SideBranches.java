package dev.confirmd.ledger.chain;

import com.google.common.collect.Sets;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.bitcoinj.base.Sha256Hash;
import org.jspecify.annotations.Nullable;

/**
 * The side branches of a header tree: which paying transactions they contain, and which of their
 * blocks are stored.
 */
final class SideBranches {
  private static final int BLOCKS_KEPT_IN_A_FLOOD = 10_000;

  private final Supplier<List<ChainBlock>> blocks;
  private final Map<Sha256Hash, Set<Sha256Hash>> holdings = new HashMap<>();
  private final Map<Sha256Hash, SideBlock> saved = new HashMap<>();
  private @Nullable List<Branch> branches;
  private boolean unsaved;

  /**
   * Starts from the stored side blocks.
   *
   * @param blocks supplies the current side blocks, and is called again after each change
   */
  SideBranches(List<SideBlock> stored, Supplier<List<ChainBlock>> blocks) {
    this.blocks = blocks;
    for (SideBlock side : stored) {
      saved.put(side.block().hash(), side);
      holdings.put(side.block().hash(), new HashSet<>(side.holds()));
    }
  }

  void changed() {
    branches = null;
  }

  void recordTransaction(Sha256Hash block, Sha256Hash txid) {
    holdings.computeIfAbsent(block, unused -> new HashSet<>()).add(txid);
  }

  /** The branches that are at most 2,016 blocks (two weeks) behind the tip, most work first. */
  List<Branch> at(int tipHeight) {
    Predicate<Branch> recent =
        branch -> branch.last().height() >= tipHeight - HeaderRules.PERIOD_BLOCKS;
    if (branches == null || !branches.stream().allMatch(recent)) {
      branches =
          Branch.among(blocks.get().stream().map(this::withHoldings).toList()).stream()
              .filter(recent)
              .toList();
      unsaved = true;
    }
    return branches;
  }

  private SideBlock withHoldings(ChainBlock block) {
    return new SideBlock(block, Set.copyOf(holdings.getOrDefault(block.hash(), Set.of())));
  }

  /** Combines the unsaved changes to the side branches with the unsaved applied blocks. */
  ChainChanges unsaved(List<ChainBlock> applied, int tipHeight) {
    List<Branch> current = at(tipHeight);
    if (!unsaved) {
      return new ChainChanges(applied, List.of(), Set.of());
    }
    Map<Sha256Hash, SideBlock> side = new HashMap<>();
    current.forEach(branch -> branch.blocks().forEach(each -> side.put(each.block().hash(), each)));
    return new ChainChanges(
        applied,
        side.values().stream()
            .filter(each -> !each.equals(saved.get(each.block().hash())))
            .toList(),
        Set.copyOf(Sets.difference(saved.keySet(), side.keySet())));
  }

  void saved(ChainChanges changes) {
    saved.keySet().removeAll(changes.removedSideBlocks());
    changes.side().forEach(each -> saved.put(each.block().hash(), each));
    unsaved = false;
  }

  /**
   * Keeps only the strongest branches that fit within the block limit, and returns the hashes of
   * their blocks.
   */
  Set<Sha256Hash> thinOut(int tipHeight) {
    Set<Sha256Hash> kept = new HashSet<>();
    for (Branch branch : at(tipHeight)) {
      if (kept.size() + branch.blocks().size() <= BLOCKS_KEPT_IN_A_FLOOD) {
        branch.blocks().forEach(side -> kept.add(side.block().hash()));
      }
    }
    holdings.keySet().retainAll(kept);
    changed();
    return kept;
  }
}
