package dev.confirmd.outbound.webhook;

import dev.confirmd.outbound.http.Reply;
import dev.confirmd.store.outbox.Deliveries;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import java.util.Random;
import org.jspecify.annotations.Nullable;

/** When a failed delivery is tried again. */
public final class RetrySchedule {
  private static final List<Duration> WAITS =
      List.of(
          Duration.ofSeconds(1),
          Duration.ofSeconds(5),
          Duration.ofSeconds(30),
          Duration.ofMinutes(2),
          Duration.ofMinutes(10));
  private static final Duration GIVE_UP_AFTER = Duration.ofDays(3);
  static final Duration LONGEST_ASKED_WAIT = Duration.ofHours(1);
  private static final double JITTER = 0.2;

  private final Random random;

  public RetrySchedule(Random random) {
    this.random = random;
  }

  /** When to try again after this reply: null if it was delivered, or is given up. */
  public @Nullable Instant after(Deliveries.Due due, Reply reply, Instant now) {
    return reply.delivered()
        ? null
        : next(
            due.attempts() + 1,
            Objects.requireNonNullElse(due.firstAttemptAt(), now),
            reply.retryAfter(),
            now);
  }

  /**
   * Returns the time of the next attempt, or null to give up.
   *
   * @param failures the number of attempts that have failed
   */
  @Nullable Instant next(int failures, Instant firstAttemptAt, Duration askedWait, Instant now) {
    // Also require a minimum number of attempts, so that confirmd's own downtime does not use up
    // the retry period.
    if (failures > GIVE_UP_AFTER.dividedBy(LONGEST_ASKED_WAIT)
        && !now.isBefore(firstAttemptAt.plus(GIVE_UP_AFTER))) {
      return null;
    }
    long usual = WAITS.get(Math.min(failures, WAITS.size()) - 1).toMillis();
    Duration jittered =
        Duration.ofMillis(Math.round(usual * random.nextDouble(1 - JITTER, 1 + JITTER)));
    Duration asked = Collections.min(List.of(askedWait, LONGEST_ASKED_WAIT));
    return now.plus(Collections.max(List.of(jittered, asked)));
  }
}
