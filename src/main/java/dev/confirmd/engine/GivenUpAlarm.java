package dev.confirmd.engine;

import dev.confirmd.chain.ScanStart;
import dev.confirmd.event.CommittedEvent;
import dev.confirmd.event.EventType;
import dev.confirmd.event.NewEvent;
import dev.confirmd.report.EventFactory;
import dev.confirmd.store.StepChanges;
import dev.confirmd.store.Store;
import java.time.Duration;
import java.time.Instant;
import java.util.List;

/**
 * Raises {@code delivery.failed}, if anyone takes it. The senders leave what they give up in the
 * store.
 */
final class GivenUpAlarm {
  static final Duration EVERY = Duration.ofSeconds(10);

  private final Store store;
  private final EventFactory events;
  private Instant nextLook = Instant.EPOCH;

  GivenUpAlarm(Store store, EventFactory events) {
    this.store = store;
    this.events = events;
  }

  /** Returns what it has committed. */
  List<CommittedEvent> check(ScanStart savedScan, Instant now, Instant realNow) {
    if (realNow.isBefore(nextLook)) {
      return List.of();
    }
    nextLook = realNow.plus(EVERY);
    return !events.isTaken(EventType.DELIVERY_FAILED)
        ? List.of()
        : store.write(
            tables -> {
              List<NewEvent> news =
                  tables.deliveries().takeGivenUp().stream().map(events::ofGivenUp).toList();
              return news.isEmpty()
                  ? List.of()
                  : store.commit(StepChanges.of(now, savedScan, news));
            });
  }
}
