package dev.confirmd.node.sync;

import dev.confirmd.ledger.chain.ChainBlock;
import java.time.Duration;
import java.time.Instant;

/**
 * Remembers that a peer disconnects when it is asked for old blocks, and when to try again. Retries
 * back off exponentially, because each disconnect briefly puts the daemon out of sync.
 */
final class OldBlockRefusal {
  private static final int MAX_DOUBLINGS = 5;

  private int hangUps;
  private int height;
  private boolean wasPruned;
  private Instant until = Instant.EPOCH;

  /**
   * Records a disconnect.
   *
   * @param blockHeight the height of the block that was requested
   * @param wait the first back-off delay
   */
  void hungUpOn(int blockHeight, boolean pruned, Duration wait, Instant now) {
    // A pruned node is expected to refuse. With any other node, one disconnect may be chance.
    hangUps = Math.max(hangUps + 1, pruned ? 2 : 1);
    height = blockHeight;
    wasPruned = pruned;
    if (hangUps > 1) {
      until = now.plus(wait.multipliedBy(1L << Math.min(hangUps - 2, MAX_DOUBLINGS)));
    }
  }

  /**
   * Forgets the refusal if the peer no longer says that it is pruned. An assumeutxo node that has
   * finished its sync says so only to new connections.
   */
  void reconnected(boolean pruned) {
    if (wasPruned && !pruned) {
      forget();
    }
  }

  /** Records that the peer has served an old block at this height. */
  void served(int blockHeight) {
    if (blockHeight <= height) {
      forget();
    }
  }

  void forget() {
    hangUps = 0;
    until = Instant.EPOCH;
  }

  /**
   * Whether this block should not be requested from the peer yet.
   *
   * @param pastPromise whether pruning or an upload target would explain a refusal of the block
   */
  boolean covers(ChainBlock block, boolean pastPromise, Instant now) {
    return now.isBefore(until) && (pastPromise || block.height() <= height);
  }
}
