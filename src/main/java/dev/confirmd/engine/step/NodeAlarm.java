package dev.confirmd.engine.step;

import dev.confirmd.ledger.event.EventType;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;

/**
 * Decides when to raise {@code node.lost} and {@code node.restored}. The two always alternate, even
 * across restarts.
 */
final class NodeAlarm {

  static final Duration PATIENCE = Duration.ofMinutes(1);

  private boolean lost;
  private Instant lastConnected;

  NodeAlarm(Optional<EventType> lastTold, Instant now) {
    this.lost = lastTold.equals(Optional.of(EventType.NODE_LOST));
    this.lastConnected = now;
  }

  Optional<EventType> check(boolean connected, boolean inSync, Instant now) {
    if (connected) {
      lastConnected = now;
    }
    if (lost ? !inSync : now.isBefore(lastConnected.plus(PATIENCE))) {
      return Optional.empty();
    }
    lost = !lost;
    return Optional.of(lost ? EventType.NODE_LOST : EventType.NODE_RESTORED);
  }
}
