package dev.confirmd.node.sync;

import dev.confirmd.bitcoin.Block;
import dev.confirmd.bitcoin.Tx;
import dev.confirmd.ledger.chain.ChainBlock;
import java.util.List;
import java.util.OptionalInt;
import org.bitcoinj.base.Sha256Hash;

/** Told of the best chain in order: back to the fork, then forward one block at a time. */
public interface ChainListener {
  /**
   * The blocks above this height are about to leave the applied chain. Returns the transactions to
   * fetch.
   */
  List<Sha256Hash> rewind(int forkHeight);

  /** The tip has moved to this block. It has no transactions if it was not scanned. */
  void connect(ChainBlock block, Block contents);

  /**
   * A transaction from a peer that is on the applied tip.
   *
   * @param announced whether the peer said that it is in its mempool
   * @return the transactions to fetch
   */
  List<Sha256Hash> see(Tx tx, boolean announced);

  /** The height of the next old block that the listener wants to read again, if any. */
  OptionalInt wantsAgain();

  /**
   * Gives the block that {@link #wantsAgain} named.
   *
   * @param scanned whether it was scanned when it was applied, rather than passed by its header
   */
  void readAgain(ChainBlock block, Block contents, boolean scanned);

  /**
   * No peer gives the block that {@link #wantsAgain} named. Returns whether the listener has given
   * up any block.
   */
  boolean goesOnWithout(int height);

  /**
   * The blocks that lead up to the tree's root, lowest first. It must store them before it returns.
   */
  void extendRoot(List<ChainBlock> blocks);
}
