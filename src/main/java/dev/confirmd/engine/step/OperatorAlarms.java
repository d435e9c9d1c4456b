package dev.confirmd.engine.step;

import com.google.common.math.IntMath;
import dev.confirmd.ledger.chain.ScanStart;
import dev.confirmd.ledger.event.CommittedEvent;
import dev.confirmd.ledger.event.EventType;
import dev.confirmd.ledger.event.NewEvent;
import dev.confirmd.ledger.report.EventFactory;
import dev.confirmd.store.StepChanges;
import dev.confirmd.store.Store;
import java.math.RoundingMode;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * Raises the events that only a person can act on, if anyone takes them. It looks for their causes
 * in the store.
 */
final class OperatorAlarms {
  private static final Duration STALLED_AFTER = Duration.ofHours(1);
  private static final Duration REMIND_AFTER = Duration.ofDays(1);

  /** A gap limit is rounded up to this times a power of two, so that it is seldom raised. */
  private static final int LEAST_GAP_LIMIT = 250;

  /** Finds the events of one type that are due, and records that it has. */
  private interface Search {
    List<NewEvent> find(Instant now, Instant realNow);
  }

  private record Alarm(EventType type, Duration every, Search search) {}

  private final Store store;
  private final EventFactory events;
  private final List<Alarm> alarms;
  private final Map<EventType, Instant> nextLooks = new EnumMap<>(EventType.class);

  OperatorAlarms(Store store, EventFactory events) {
    this.store = store;
    this.events = events;
    this.alarms =
        Stream.of(
                new Alarm(
                    EventType.DELIVERY_FAILED, Duration.ofSeconds(10), (now, realNow) -> givenUp()),
                // It reads the whole backlog.
                new Alarm(EventType.DELIVERY_STALLED, Duration.ofMinutes(10), this::stalled),
                new Alarm(
                    EventType.WATCH_GAP_LIMIT,
                    Duration.ofSeconds(10),
                    (now, realNow) -> gapLimits()))
            .filter(alarm -> events.isTaken(alarm.type()))
            .toList();
  }

  /** Returns what it has committed. */
  List<CommittedEvent> check(ScanStart savedScan, Instant now, Instant realNow) {
    List<CommittedEvent> raised = new ArrayList<>();
    for (Alarm alarm : alarms) {
      if (!realNow.isBefore(nextLooks.getOrDefault(alarm.type(), Instant.MIN))) {
        nextLooks.put(alarm.type(), realNow.plus(alarm.every()));
        raised.addAll(
            store.write(
                tables -> {
                  List<NewEvent> news = alarm.search().find(now, realNow);
                  return news.isEmpty()
                      ? List.<CommittedEvent>of()
                      : store.commit(StepChanges.of(now, savedScan, news));
                }));
      }
    }
    return raised;
  }

  private List<NewEvent> givenUp() {
    return store.tables().deliveryLog().takeGivenUp().stream()
        .map(lost -> events.ofUndelivered(EventType.DELIVERY_FAILED, lost))
        .toList();
  }

  private List<NewEvent> stalled(Instant now, Instant realNow) {
    return store.tables().deliveryLog().failingSince(realNow.minus(STALLED_AFTER)).stream()
        .filter(
            failing ->
                store
                    .tables()
                    .events()
                    .lastAbout(NewEvent.aboutRecipient(failing.recipientId()))
                    .filter(
                        last ->
                            Duration.between(last.timestamp(), now).abs().compareTo(REMIND_AFTER)
                                < 0)
                    .isEmpty())
        .map(failing -> events.ofUndelivered(EventType.DELIVERY_STALLED, failing))
        .toList();
  }

  private List<NewEvent> gapLimits() {
    List<NewEvent> news = new ArrayList<>();
    store
        .tables()
        .watches()
        .gapsNotTold()
        .forEach(
            (watchId, needed) -> {
              int limit =
                  LEAST_GAP_LIMIT
                      * IntMath.ceilingPowerOfTwo(
                          IntMath.divide(needed, LEAST_GAP_LIMIT, RoundingMode.UP));
              store.tables().watches().setGapTold(watchId, limit);
              news.add(events.ofGapLimit(watchId, limit));
            });
    return news;
  }
}
