package dev.confirmd.store;

import com.google.common.collect.Comparators;
import dev.confirmd.ledger.chain.ChainBlock;
import dev.confirmd.store.eventlog.EventPacking;
import dev.confirmd.store.eventlog.EventRemoval;
import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * The upkeep of the events, in steps so small that a verdict hardly waits for one. One thread uses
 * it.
 */
public final class Housekeeping {
  /** As far as a header's time may be from the truth. */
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
   * Returns whether there is more to do just now. It goes by the tip too, so that a clock which
   * jumps ahead ages nothing.
   */
  public boolean step(Instant now, ChainBlock tip) {
    return packing.step()
        || (retention != null
            && removal.step(
                Comparators.min(now, tip.header().time().plus(STAMP_SLACK)).minus(retention), now));
  }

  /** How long it may be left when it has nothing to do. */
  public Duration rest() {
    return Comparators.min(
        Duration.ofHours(1), retention == null ? Duration.ofHours(1) : retention.dividedBy(2));
  }
}
