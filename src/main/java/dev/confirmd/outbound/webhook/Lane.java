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
import java.util.Set;
import java.util.stream.Collectors;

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

  static final int MOST_AHEAD = 128;

  /** A due delivery, and its event with the data. */
  record Ready(Deliveries.Due due, StoredEvent event) {}

  final Throttle throttle = new Throttle();
  final FailureLog failures;
  private final Queue<Ready> ahead = new ArrayDeque<>();
  private long readAtNanos;
  private Set<String> urgentKeys = Set.of();
  private boolean hasBacklog;

  Lane(String endpointId) {
    this.failures = new FailureLog(endpointId);
  }

  boolean isEmpty() {
    return ahead.isEmpty();
  }

  /**
   * Chooses how many of the due deliveries to read. The first of a backlog are not kept waiting
   * while the rest are read.
   */
  List<Deliveries.Due> choose(List<Deliveries.Due> due, Instant now) {
    // A delivery whose request is in flight is still due in the store.
    List<Deliveries.Due> free =
        due.stream().filter(each -> throttle.hasRoomFor(each.orderingKey(), now)).toList();
    urgentKeys =
        due.stream()
            .filter(Deliveries.Due::urgent)
            .map(Deliveries.Due::orderingKey)
            .collect(Collectors.toSet());
    int count = hasBacklog ? MOST_AHEAD : Throttle.MAX_REQUESTS;
    hasBacklog = free.size() > Throttle.MAX_REQUESTS;
    return free.subList(0, Math.min(count, free.size()));
  }

  void add(Ready ready) {
    ahead.add(ready);
    readAtNanos = System.nanoTime();
  }

  void clear() {
    ahead.clear();
    hasBacklog = false;
  }

  void clearIfStale() {
    if (!isEmpty() && System.nanoTime() - readAtNanos > FRESH_FOR.toNanos()) {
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
   * Frees the request's place. The store must choose the next event if the endpoint is now paused,
   * or if bad news may have been waiting for this request.
   */
  void ended(Deliveries.Attempt attempt, Reply reply) {
    throttle.ended(attempt.delivery().orderingKey(), reply, attempt.at());
    if (throttle.isPaused() || urgentKeys.contains(attempt.delivery().orderingKey())) {
      clear();
    }
    if (!attempt.delivered()) {
      failures.add(attempt, throttle.isPaused());
    }
  }
}
