package dev.confirmd.engine.step;

import dev.confirmd.ledger.chain.Divergence;
import dev.confirmd.ledger.event.EventType;
import dev.confirmd.ledger.event.StoredEvent;
import java.time.Duration;
import java.time.Instant;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/**
 * Decides when to raise {@code node.diverged}, and the {@code node.rejoined} that ends it. The
 * first is raised again if more safe payments come to be at stake. A restart repeats neither.
 */
final class BranchAlarm {
  /** One node may hear of a reorganisation a little later than another. */
  private static final Duration PATIENCE = Duration.ofMinutes(1);

  /** What tells one divergence from another. */
  private record Split(String peer, int forkHeight) {}

  private @Nullable Split reported;
  private int reportedAtStake;

  /** When the branch was last looked at, or first found. */
  private @Nullable Instant lookedAt;

  BranchAlarm(Optional<StoredEvent> lastRaised) {
    this.reported =
        lastRaised
            .filter(event -> event.type() == EventType.NODE_DIVERGED)
            .map(StoredEvent::parsedData)
            .map(data -> new Split(data.path("peer").asText(), data.path("fork_height").asInt()))
            .orElse(null);
    this.reportedAtStake =
        lastRaised.map(event -> event.parsedData().path("payment_count").asInt()).orElse(0);
  }

  /**
   * Returns the event to raise, if any.
   *
   * @param atStake counts the safe payments that a branch lacks
   * @param isBack says whether a peer is known to have left its branch. One that has only gone away
   *     may still be on it.
   */
  Optional<EventType> check(
      Optional<Divergence> branch,
      ToIntFunction<Divergence> atStake,
      Predicate<String> isBack,
      Instant now) {
    if (branch.isEmpty()) {
      lookedAt = null;
      if (reported == null || !isBack.test(reported.peer())) {
        return Optional.empty();
      }
      reported = null;
      return Optional.of(EventType.NODE_REJOINED);
    }
    lookedAt = Objects.requireNonNullElse(lookedAt, now);
    if (now.isBefore(lookedAt.plus(PATIENCE))) {
      return Optional.empty();
    }
    lookedAt = now;
    Split split = new Split(branch.get().peer(), branch.get().forkHeight());
    int count = atStake.applyAsInt(branch.get());
    if (split.equals(reported) && count <= reportedAtStake) {
      return Optional.empty();
    }
    reported = split;
    reportedAtStake = count;
    return Optional.of(EventType.NODE_DIVERGED);
  }
}
