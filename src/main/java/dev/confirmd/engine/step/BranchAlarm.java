package dev.confirmd.engine.step;

import dev.confirmd.ledger.chain.Divergence;
import dev.confirmd.ledger.event.EventType;
import dev.confirmd.ledger.event.StoredEvent;
import java.time.Duration;
import java.time.Instant;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Decides when to raise {@code node.diverged}, and the {@code node.rejoined} that ends it. A
 * restart repeats neither.
 */
final class BranchAlarm {
  /** One node may hear of a reorganisation a little later than another. */
  private static final Duration PATIENCE = Duration.ofMinutes(1);

  /** What tells one divergence from another. */
  private record Split(String peer, int forkHeight) {}

  private @Nullable Split reported;
  private @Nullable Instant divergedSince;

  BranchAlarm(Optional<StoredEvent> lastRaised) {
    this.reported =
        lastRaised
            .filter(event -> event.type() == EventType.NODE_DIVERGED)
            .map(StoredEvent::parsedData)
            .map(data -> new Split(data.path("peer").asText(), data.path("fork_height").asInt()))
            .orElse(null);
  }

  /**
   * Returns the event to raise, if any.
   *
   * @param isBack says whether a peer is known to have left its branch. One that has only gone away
   *     may still be on it.
   */
  Optional<EventType> check(Optional<Divergence> branch, Predicate<String> isBack, Instant now) {
    if (branch.isEmpty()) {
      divergedSince = null;
      if (reported == null || !isBack.test(reported.peer())) {
        return Optional.empty();
      }
      reported = null;
      return Optional.of(EventType.NODE_REJOINED);
    }
    Split split = new Split(branch.get().peer(), branch.get().forkHeight());
    divergedSince = split.equals(reported) ? null : Objects.requireNonNullElse(divergedSince, now);
    if (divergedSince == null || now.isBefore(divergedSince.plus(PATIENCE))) {
      return Optional.empty();
    }
    reported = split;
    return Optional.of(EventType.NODE_DIVERGED);
  }
}
