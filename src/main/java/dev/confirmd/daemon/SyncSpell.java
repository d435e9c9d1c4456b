package dev.confirmd.daemon;

import dev.confirmd.chain.ChainBlock;
import dev.confirmd.node.Follower;
import dev.confirmd.payment.Moment;
import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * Times the present unbroken spell in sync. A node that has just come back names its old tip, so
 * being in sync with it does not yet show that nothing happened before the spell.
 */
final class SyncSpell {
  private static final Duration LONG_ENOUGH = Duration.ofMinutes(5);

  private static final Duration FRESH_TIP = Duration.ofMinutes(20);

  private final Duration longestGap;
  private @Nullable Instant since;
  private Instant realSince = Instant.EPOCH;
  private Instant realLastInSync = Instant.EPOCH;
  private boolean mempoolRead;

  /** A gap up to this long, such as the reading of a new block, does not end a spell. */
  SyncSpell(Duration longestGap) {
    this.longestGap = longestGap;
  }

  void end() {
    since = null;
    mempoolRead = false;
  }

  Moment observe(Follower follower, ChainBlock tip, boolean inSync, Instant now, Instant realNow) {
    if (!follower.isKeepingUp() || realNow.isAfter(realLastInSync.plus(longestGap))) {
      end();
    }
    if (inSync) {
      if (since == null) {
        since = now;
        realSince = realNow;
      }
      realLastInSync = realNow;
      mempoolRead = mempoolRead || follower.hasReadMempool();
    }
    if (since == null || !mempoolRead) {
      return new Moment(now, inSync, now, Instant.EPOCH);
    }
    return new Moment(now, inSync, since, isLong() ? since : tip.header().time().minusMillis(1));
  }

  /** Whether the node can be taken to have caught up with the network. */
  boolean showsNodeCurrent(ChainBlock tip, Instant now) {
    return isLong() || tip.header().time().isAfter(now.minus(FRESH_TIP));
  }

  private boolean isLong() {
    return since != null && !realLastInSync.isBefore(realSince.plus(LONG_ENOUGH));
  }
}
