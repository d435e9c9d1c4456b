package dev.confirmd.outbound.webhook;

import dev.confirmd.ledger.event.StoredEvent;
import dev.confirmd.outbound.http.Reply;
import dev.confirmd.store.outbox.Deliveries;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;

/**
 * What the dispatcher keeps for one endpoint: its throttle, and the due events that have been read
 * ahead of their turn.
 */
final class Lane {
  /**
   * After this long, the events that were read ahead are read again, so that they do not hold up
   * newer ones that should go first.
   */
  private static final Duration FRESH_FOR = Duration.ofSeconds(1);

  /** A due delivery, and its event with the data. */
  record Ready(Deliveries.Due due, StoredEvent event) {}

  final Throttle throttle = new Throttle();
  final FailureLog failures;
  private final Queue<Ready> ahead = new ArrayDeque<>();
  private long readAtNanos;

  Lane(String endpointId) {
    this.failures = new FailureLog(endpointId);
  }

  boolean isEmpty() {
    return ahead.isEmpty();
  }

  void add(Ready ready) {
    ahead.add(ready);
    readAtNanos = System.nanoTime();
  }

  void clear() {
    ahead.clear();
  }

  void clearIfStale() {
    if (System.nanoTime() - readAtNanos > FRESH_FOR.toNanos()) {
      clear();
    }
  }

  /**
   * Takes as many events as the throttle admits. An event that may not go now is dropped here, and
   * stays due in the store.
   */
  List<Ready> admit(Instant now, boolean goodNews) {
    List<Ready> admitted = new ArrayList<>();
    while (!ahead.isEmpty() && throttle.hasRoom(now)) {
      Ready next = ahead.remove();
      if ((goodNews || !next.event().type().isGoodNews())
          && throttle.admit(next.due().orderingKey(), now)) {
        admitted.add(next);
      }
    }
    return admitted;
  }

  /**
   * Frees the request's place. If the endpoint is now paused, the store must choose the next event,
   * as a probe.
   */
  void ended(Deliveries.Attempt attempt, Reply reply) {
    throttle.ended(attempt.delivery().orderingKey(), reply, attempt.at());
    if (throttle.isPaused()) {
      clear();
    }
    if (!attempt.delivered()) {
      failures.add(attempt, throttle.isPaused());
    }
  }
}
