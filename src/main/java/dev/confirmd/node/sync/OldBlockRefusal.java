package dev.confirmd.node.sync;

import dev.confirmd.ledger.chain.ChainBlock;
import java.time.Duration;
import java.time.Instant;

/**
 * Remembers that a peer hangs up when it is asked for old blocks, and when to try again. Each try
 * costs the connection, and the moment of being in sync that goes with it, so they grow rarer.
 */
final class OldBlockRefusal {
  private static final int MAX_DOUBLINGS = 5;

  private int hangUps;
  private int height;
  private boolean wasPruned;
  private Instant until = Instant.EPOCH;

  /** Takes the block that it would not give, and how long to wait the first time. */
  void hungUpOn(int blockHeight, boolean pruned, Duration wait, Instant now) {
    // A pruned node says that it may. From any other, once may be chance.
    hangUps = Math.max(hangUps + 1, pruned ? 2 : 1);
    height = blockHeight;
    wasPruned = pruned;
    if (hangUps > 1) {
      until = now.plus(wait.multipliedBy(1L << Math.min(hangUps - 2, MAX_DOUBLINGS)));
    }
  }

  /** An assumeutxo node that has finished its sync says so only to new connections. */
  void reconnected(boolean pruned) {
    if (wasPruned && !pruned) {
      forget();
    }
  }

  /** It has sent an old block at this height. */
  void served(int blockHeight) {
    if (blockHeight <= height) {
      forget();
    }
  }

  void forget() {
    hangUps = 0;
    until = Instant.EPOCH;
  }

  /** Takes whether the block is one that nodes are known to refuse. */
  boolean covers(ChainBlock block, boolean pastPromise, Instant now) {
    return now.isBefore(until) && (pastPromise || block.height() <= height);
  }
}
