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
 * Decides when one webhook may be sent another request. A subject has one on its way at a time. A
 * webhook that cannot be reached, or turns us away, is paused until a single request, the probe,
 * ends otherwise.
 */
final class Throttle {
  static final int MAX_REQUESTS = 16;

  /** Short, since news that is urgent waits too. */
  static final Duration LONGEST_PAUSE = Duration.ofSeconds(30);

  private static final List<Duration> PAUSES =
      List.of(Duration.ofSeconds(1), Duration.ofSeconds(5), LONGEST_PAUSE);

  private final Set<String> subjectsOnTheirWay = new HashSet<>();
  private boolean paused;
  private int failedProbes;
  private Instant probeAt = Instant.EPOCH;
  private @Nullable String probeSubject;

  boolean hasRoom(Instant now) {
    return subjectsOnTheirWay.size() < MAX_REQUESTS
        && (!paused || (probeSubject == null && !now.isBefore(probeAt)));
  }

  boolean hasRoomFor(String subject, Instant now) {
    return hasRoom(now) && !subjectsOnTheirWay.contains(subject);
  }

  /** Returns whether a request about the subject may go now, and takes it that it does. */
  boolean admit(String subject, Instant now) {
    if (!hasRoomFor(subject, now)) {
      return false;
    }
    subjectsOnTheirWay.add(subject);
    probeSubject = paused ? subject : null;
    return true;
  }

  boolean isPaused() {
    return paused;
  }

  void ended(String subject, Reply reply, Instant now) {
    subjectsOnTheirWay.remove(subject);
    // Requests from before the pause may still end during it. They neither end it nor count.
    boolean wasProbe = subject.equals(probeSubject);
    probeSubject = wasProbe ? null : probeSubject;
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
