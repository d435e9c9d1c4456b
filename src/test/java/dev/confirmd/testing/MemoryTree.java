package dev.confirmd.testing;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.ledger.chain.BlockArchive;
import dev.confirmd.ledger.chain.ChainBlock;
import dev.confirmd.ledger.chain.HeaderTree;
import dev.confirmd.ledger.chain.SideBlock;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.bitcoinj.base.Sha256Hash;

/** A regtest header tree with no store behind it. */
public final class MemoryTree {
  public static final Instant START = Instant.parse("2026-01-01T00:00:00Z");

  private MemoryTree() {}

  /** At its genesis block, which was fetched a day before {@link #START}. */
  public static HeaderTree create() {
    ChainBlock root =
        ChainBlock.root(Network.REGTEST.genesis(), 0, START.minus(Duration.ofDays(1)));
    return new HeaderTree(Network.REGTEST, Duration.ofMinutes(10), new OnlyRoot(root));
  }

  /** So many minutes after {@link #START}. */
  public static Instant minute(double minutes) {
    return START.plusSeconds(Math.round(60 * minutes));
  }

  public static void applyAll(HeaderTree tree) {
    while (tree.backlog() > 0) {
      tree.advance();
    }
  }

  private record OnlyRoot(ChainBlock root) implements BlockArchive {
    @Override
    public Optional<ChainBlock> tip() {
      return Optional.of(root);
    }

    @Override
    public Optional<ChainBlock> byHash(Sha256Hash hash) {
      return tip().filter(block -> block.hash().equals(hash));
    }

    @Override
    public List<ChainBlock> range(int fromHeight, int toHeight) {
      return fromHeight <= 0 && toHeight >= 0 ? List.of(root) : List.of();
    }

    @Override
    public List<SideBlock> sideBlocks() {
      return List.of();
    }
  }
}
