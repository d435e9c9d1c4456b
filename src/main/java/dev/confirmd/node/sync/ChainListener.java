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

  /** The tip has moved to this block. The contents are empty if the block was not scanned. */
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
   * Delivers the block that {@link #wantsAgain} named.
   *
   * @param scanned whether the block's transactions were read when it was applied, and not only its
   *     header
   */
  void readAgain(ChainBlock block, Block contents, boolean scanned);

  /**
   * No peer serves the block that {@link #wantsAgain} named. Returns whether the listener has
   * skipped any block as a result.
   */
  boolean goesOnWithout(int height);

  /**
   * Gives the ancestors of the tree's root, lowest first. The listener must store them before it
   * returns.
   */
  void extendRoot(List<ChainBlock> blocks);
}
