package dev.confirmd.store;

import com.google.common.collect.Comparators;
import dev.confirmd.ledger.chain.ChainBlock;
import dev.confirmd.store.eventlog.EventPacking;
import dev.confirmd.store.eventlog.EventRemoval;
import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * Packs and removes old events, in batches small enough that they hardly delay a verdict. It is
 * used by one thread.
 */
public final class Housekeeping {
  /** How far a header's time may be from the true time. */
  private static final Duration STAMP_SLACK = Duration.ofHours(2);

  private final @Nullable Duration retention;
  private final EventPacking packing;
  private final EventRemoval removal;

  /** Without a retention, events are kept for ever. */
  public Housekeeping(Store store, @Nullable Duration retention) {
    this.retention = retention;
    this.packing = new EventPacking(store.writer, store.maintenance);
    this.removal = new EventRemoval(store.writer);
  }

  /**
   * Does one batch, and returns whether more work is waiting. The time is capped at two hours after
   * the tip's, so that a system clock which jumps ahead removes no events early.
   */
  public boolean step(Instant now, ChainBlock tip) {
    return packing.step()
        || (retention != null
            && removal.step(
                Comparators.min(now, tip.header().time().plus(STAMP_SLACK)).minus(retention), now));
  }

  /** How long to wait before the next {@link #step} when there is nothing to do. */
  public Duration rest() {
    return Comparators.min(
        Duration.ofHours(1), retention == null ? Duration.ofHours(1) : retention.dividedBy(2));
  }
}
