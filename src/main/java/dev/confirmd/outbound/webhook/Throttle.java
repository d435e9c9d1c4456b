package dev.confirmd.outbound.webhook;

import com.google.common.collect.Comparators;
import dev.confirmd.outbound.http.Reply;
import java.time.Duration;
import java.time.Instant;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Decides when one webhook may be sent another request. Each ordering key has one request in flight
 * at a time. A webhook that cannot be reached, or answers 429 or 410, is paused. It then gets one
 * request at a time, the probe, until a probe has any other outcome.
 */
final class Throttle {
  static final int MAX_REQUESTS = 16;

  /** Short, because a pause also delays urgent events. */
  static final Duration LONGEST_PAUSE = Duration.ofSeconds(30);

  private static final List<Duration> PAUSES =
      List.of(Duration.ofSeconds(1), Duration.ofSeconds(5), LONGEST_PAUSE);

  private final Set<String> keysInFlight = new HashSet<>();
  private boolean paused;
  private int failedProbes;
  private Instant probeAt = Instant.EPOCH;
  private @Nullable String probeKey;

  boolean hasRoom(Instant now) {
    return keysInFlight.size() < MAX_REQUESTS
        && (!paused || (probeKey == null && !now.isBefore(probeAt)));
  }

  boolean hasRoomFor(String orderingKey, Instant now) {
    return hasRoom(now) && !keysInFlight.contains(orderingKey);
  }

  /**
   * Returns whether a request with this ordering key may go now, and if so counts it as in flight.
   */
  boolean admit(String orderingKey, Instant now) {
    if (!hasRoomFor(orderingKey, now)) {
      return false;
    }
    keysInFlight.add(orderingKey);
    probeKey = paused ? orderingKey : null;
    return true;
  }

  boolean isPaused() {
    return paused;
  }

  void ended(String orderingKey, Reply reply, Instant now) {
    keysInFlight.remove(orderingKey);
    // Requests sent before the pause may finish during it. They do not end the pause or count as
    // probes.
    boolean wasProbe = orderingKey.equals(probeKey);
    probeKey = wasProbe ? null : probeKey;
    if (reply.pauses()) {
      failedProbes = Math.min(failedProbes + (wasProbe ? 1 : 0), PAUSES.size() - 1);
      Duration asked = Comparators.min(reply.retryAfter(), RetrySchedule.LONGEST_ASKED_WAIT);
      probeAt =
          Comparators.max(probeAt, now.plus(Comparators.max(PAUSES.get(failedProbes), asked)));
      paused = true;
    } else if (wasProbe && !now.isBefore(probeAt)) {
      paused = false;
      failedProbes = 0;
    }
  }
}
