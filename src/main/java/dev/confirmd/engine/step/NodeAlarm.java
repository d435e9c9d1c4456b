package dev.confirmd.engine.step;

import dev.confirmd.ledger.event.EventType;
import dev.confirmd.ledger.event.Outage;
import java.time.Instant;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Decides when to raise {@code node.lost} and {@code node.restored}. The two alternate, also across
 * restarts.
 */
final class NodeAlarm {
  /**
   * An event to raise.
   *
   * @param outage null if the node is restored
   */
  record Change(@Nullable Outage outage) {}

  private boolean lost;
  private Instant lastConnected;
  private @Nullable Instant blindSince;

  NodeAlarm(Optional<EventType> lastRaised, Instant now) {
    this.lost = lastRaised.equals(Optional.of(EventType.NODE_LOST));
    this.lastConnected = now;
  }

  Optional<Change> check(boolean connected, boolean inSync, boolean tipIsStale, Instant now) {
    boolean sees = inSync && !tipIsStale;
    lastConnected = connected ? now : lastConnected;
    // Counted from the first step that finds it, so that a pause of the daemon is no outage.
    blindSince = sees ? null : Objects.requireNonNullElse(blindSince, now);
    if (lost) {
      lost = !sees;
      return sees ? Optional.of(new Change(null)) : Optional.empty();
    }
    Outage blindness = inSync ? Outage.NO_BLOCKS : Outage.OUT_OF_SYNC;
    Outage outage =
        hasLasted(Outage.DISCONNECTED, lastConnected, now)
            ? Outage.DISCONNECTED
            : hasLasted(blindness, blindSince, now) ? blindness : null;
    lost = outage != null;
    return lost ? Optional.of(new Change(outage)) : Optional.empty();
  }

  private static boolean hasLasted(Outage outage, @Nullable Instant since, Instant now) {
    return since != null && !now.isBefore(since.plus(outage.patience()));
  }
}
