package dev.confirmd.ledger.chain;

import java.util.List;
import java.util.Optional;
import org.bitcoinj.base.Sha256Hash;

/** The applied chain as last committed, from its root to its tip. */
public interface BlockArchive {
  Optional<ChainBlock> tip();

  /** The lowest block. The archive must not be empty. */
  ChainBlock root();

  Optional<ChainBlock> byHash(Sha256Hash hash);

  /** The blocks that exist between two heights, both included, lowest first. */
  List<ChainBlock> range(int fromHeight, int toHeight);

  /** The blocks of the side branches, lowest first. */
  List<SideBlock> sideBlocks();
}
