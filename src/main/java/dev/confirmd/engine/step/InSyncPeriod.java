package dev.confirmd.engine.step;

import dev.confirmd.ledger.chain.ChainBlock;
import dev.confirmd.ledger.payment.StepTime;
import dev.confirmd.node.sync.PeerSync;
import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * Tracks how long the daemon has been continuously in sync. A node that has just restarted reports
 * its old tip, so being in sync with it does not yet prove that no earlier block or payment was
 * missed.
 */
final class InSyncPeriod {
  private static final Duration LONG_ENOUGH = Duration.ofMinutes(5);

  private static final Duration FRESH_TIP = Duration.ofMinutes(20);

  private final Duration longestGap;
  private @Nullable Instant since;
  private Instant realSince = Instant.EPOCH;
  private Instant realLastInSync = Instant.EPOCH;
  private boolean mempoolRead;

  /**
   * Creates the tracker.
   *
   * @param longestGap how long the daemon may be out of sync, for example while it reads a new
   *     block, without ending the period
   */
  InSyncPeriod(Duration longestGap) {
    this.longestGap = longestGap;
  }

  void end() {
    since = null;
    mempoolRead = false;
  }

  StepTime observe(PeerSync sync, ChainBlock tip, boolean inSync, Instant now, Instant realNow) {
    if (!sync.isKeepingUp() || realNow.isAfter(realLastInSync.plus(longestGap))) {
      end();
    }
    if (inSync) {
      if (since == null) {
        since = now;
        realSince = realNow;
      }
      realLastInSync = realNow;
      mempoolRead = mempoolRead || sync.hasReadMempool();
    }
    if (since == null || !mempoolRead) {
      return new StepTime(now, inSync, now, Instant.EPOCH);
    }
    return new StepTime(now, inSync, since, isLong() ? since : tip.header().time().minusMillis(1));
  }

  /** Whether the node can be taken to have caught up with the network. */
  boolean showsNodeCurrent(ChainBlock tip, Instant now) {
    return isLong() || tip.header().time().isAfter(now.minus(FRESH_TIP));
  }

  private boolean isLong() {
    return since != null && !realLastInSync.isBefore(realSince.plus(LONG_ENOUGH));
  }
}
