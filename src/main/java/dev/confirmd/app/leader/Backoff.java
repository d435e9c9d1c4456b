package dev.confirmd.app.leader;

import com.google.common.collect.Comparators;
import dev.confirmd.store.failover.Server;
import dev.confirmd.text.Problem;
import java.time.Duration;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * Spaces out this instance's attempts to lead while each one fails soon, as when the database
 * refuses commits. Each attempt loads the whole state and reconnects to the nodes.
 */
final class Backoff {
  private static final Duration LONGEST = Duration.ofSeconds(30);

  /**
   * A leadership that lasts this long has committed at least once, and so was no failed attempt.
   */
  private static final Duration SUCCESS = Duration.ofMinutes(1);

  private @Nullable Server server;
  private @Nullable Problem cause;
  private int failures;
  private long waitUntil;

  /** Records the end of a leadership on this server. */
  void failed(Server on, Duration lasted, Problem why) {
    failures = on.equals(server) && lasted.compareTo(SUCCESS) < 0 ? failures + 1 : 1;
    server = on;
    cause = why;
    Duration wait = Comparators.min(LONGEST, Duration.ofMillis(500L << Math.min(failures - 1, 6)));
    waitUntil = System.nanoTime() + wait.toNanos();
  }

  /** The last failure, for as long as the instance should not try to lead on this server. */
  Optional<Problem> reasonToWait(Server on) {
    return on.equals(server) && System.nanoTime() - waitUntil < 0
        ? Optional.ofNullable(cause)
        : Optional.empty();
  }
}
