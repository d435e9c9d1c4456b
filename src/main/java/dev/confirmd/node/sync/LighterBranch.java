package dev.confirmd.node.sync;

import static java.util.Objects.requireNonNull;

import dev.confirmd.bitcoin.Block;
import dev.confirmd.bitcoin.FingerprintTable;
import dev.confirmd.ledger.chain.ChainBlock;
import dev.confirmd.ledger.chain.Divergence;
import dev.confirmd.ledger.chain.HeaderTree;
import java.util.Collection;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.bitcoinj.base.Sha256Hash;
import org.jspecify.annotations.Nullable;

/**
 * Notices a peer that follows a branch with less work than the applied chain, and reads that
 * branch's blocks to learn which payments it holds too. What it learns goes only into warnings, and
 * never into a risk.
 */
final class LighterBranch {
  /** A longer branch is not read. Even a pruned node has this many of its newest blocks. */
  private static final int MOST_BLOCKS = 288;

  private final HeaderTree tree;

  /**
   * All the transactions in each block that has been read, since our chain may mine any of them
   * later.
   */
  private final Map<Sha256Hash, FingerprintTable> read = new HashMap<>();

  /** Each block is requested only once, since a node may hang up on a request that it refuses. */
  private final Set<Sha256Hash> requested = new HashSet<>();

  private @Nullable Divergence divergence;
  private @Nullable Sha256Hash ourTip;
  private boolean blockCame;

  LighterBranch(HeaderTree tree) {
    this.tree = tree;
  }

  Optional<Divergence> divergence() {
    return Optional.ofNullable(divergence);
  }

  /** Whether a peer with this tip is on such a branch. */
  static boolean isLighter(HeaderTree tree, @Nullable ChainBlock tip) {
    return tip != null
        && tip.work().compareTo(tree.tip().work()) < 0
        && !tree.isUpcoming(tip)
        && !tree.isApplied(tip);
  }

  /** Looks at the peers' tips, and requests the next block of the branch. */
  void proceed(Collection<Peer> peers) {
    for (Peer peer : peers) {
      ChainBlock tip = peer.connected == null ? null : peer.connected.tip();
      if (tip != null && isLighter(tree, tip)) {
        if (blockCame
            || divergence == null
            || !divergence.tip().hash().equals(tip.hash())
            || !tree.tip().hash().equals(ourTip)) {
          follow(peer, tip);
        }
        return;
      }
    }
    divergence = null;
    if (peers.stream().allMatch(peer -> peer.connected != null && peer.connected.tip() != null)) {
      read.clear();
      requested.clear();
    }
  }

  private void follow(Peer peer, ChainBlock tip) {
    int fork = tree.forkHeightOf(tip);
    List<Sha256Hash> blocks =
        Stream.iterate(
                tip,
                block -> block.height() > fork,
                block -> tree.find(block.header().parent()).orElseThrow())
            .map(ChainBlock::hash)
            .toList();
    divergence =
        new Divergence(
            peer.name,
            tip,
            fork,
            blocks.stream().filter(read::containsKey).map(read::get).toList(),
            read.keySet().containsAll(blocks));
    ourTip = tree.tip().hash();
    blockCame = false;
    if (blocks.size() <= MOST_BLOCKS) {
      blocks.stream()
          .filter(requested::add)
          .findFirst()
          .ifPresent(
              hash -> requireNonNull(peer.connected).connection.requestBlocks(List.of(hash)));
    }
  }

  void received(Block block) {
    Sha256Hash hash = block.header().hash();
    if (divergence != null && requested.contains(hash) && !read.containsKey(hash)) {
      FingerprintTable txids = new FingerprintTable(block.size());
      IntStream.range(0, block.size()).forEach(i -> txids.add(block.txid(i)));
      read.put(hash, txids);
      blockCame = true;
    }
  }
}
