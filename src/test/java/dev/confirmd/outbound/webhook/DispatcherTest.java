package dev.confirmd.outbound.webhook;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.mockito.ArgumentMatchers.any;
import static org.mockito.ArgumentMatchers.argThat;
import static org.mockito.ArgumentMatchers.eq;
import static org.mockito.Mockito.mock;
import static org.mockito.Mockito.times;
import static org.mockito.Mockito.verify;
import static org.mockito.Mockito.when;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.ledger.chain.ScanStart;
import dev.confirmd.ledger.event.EventData;
import dev.confirmd.ledger.event.EventType;
import dev.confirmd.ledger.event.NewEvent;
import dev.confirmd.ledger.event.StoredEvent;
import dev.confirmd.outbound.http.Reply;
import dev.confirmd.store.StepChanges;
import dev.confirmd.store.Store;
import dev.confirmd.store.Stores;
import dev.confirmd.testing.NewEvents;
import java.net.URI;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import java.util.function.ToIntBiFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class DispatcherTest {
  private static final Webhook SHOP =
      new Webhook("shop", URI.create("http://127.0.0.1:1"), List.of(), Set.of());

  private final Store store = Stores.fresh();
  private final Sender sender = mock(Sender.class);
  private final AtomicBoolean inSync = new AtomicBoolean(true);
  private Dispatcher dispatcher;

  /** Until the first attempt has been recorded. */
  private void run() {
    dispatcher =
        new Dispatcher(
            List.of(SHOP),
            store.tables().deliveries(),
            () -> true,
            InstantSource.system(),
            attempt -> dispatcher.stop(),
            () -> sender);
    dispatcher.run();
  }

  @Test
  void aSenderThatThrowsEndsTheThreadAndTheNextStartSendsTheSameEvent() {
    ScanStart scan =
        store.begin(Network.REGTEST, ScanStart.first(1, Instant.EPOCH), Instant.EPOCH).scan();
    NewEvent event =
        NewEvents.of(
            EventType.PAYMENT_REVOKED, "p", "", new EventData.Whole("{}"), List.of("shop"));
    String id = store.commit(StepChanges.of(Instant.EPOCH, scan, List.of(event))).get(0).id();
    when(sender.send(any(), any()))
        .thenThrow(new IllegalStateException("no threads left"))
        .thenReturn(List.of(CompletableFuture.completedFuture(Reply.of(204, null, Instant.EPOCH))));

    assertThatThrownBy(this::run).hasMessage("no threads left");
    verify(sender).close();
    assertThat(store.tables().deliveries().backlogs().get("shop").count()).isOne();

    run();
    verify(sender, times(2)).send(eq(SHOP), argThat(sent -> sent.get(0).id().equals(id)));
    assertThat(store.tables().deliveries().backlogs()).isEmpty();
  }

  /**
   * On a clock that moves a second whenever it is read. Returns when the subject's event was taken.
   */
  private long secondsUntilTaken(
      String subject, Map<String, EventType> events, ToIntBiFunction<String, Long> status) {
    ScanStart scan =
        store.begin(Network.REGTEST, ScanStart.first(1, Instant.EPOCH), Instant.EPOCH).scan();
    store.commit(
        StepChanges.of(
            Instant.EPOCH,
            scan,
            events.entrySet().stream()
                .map(
                    event ->
                        NewEvents.of(
                            event.getValue(),
                            event.getKey(),
                            "",
                            new EventData.Whole("{}"),
                            List.of("shop")))
                .toList()));
    AtomicLong seconds = new AtomicLong();
    when(sender.send(any(), any()))
        .thenAnswer(
            call ->
                call.<List<StoredEvent>>getArgument(1).stream()
                    .map(
                        event ->
                            CompletableFuture.completedFuture(
                                Reply.of(
                                    status.applyAsInt(event.subject(), seconds.get()),
                                    null,
                                    Instant.EPOCH)))
                    .toList());
    InstantSource clock =
        () -> {
          dispatcher.wake();
          if (seconds.get() > 3600) {
            dispatcher.stop();
          }
          return Instant.ofEpochSecond(seconds.incrementAndGet());
        };
    dispatcher =
        new Dispatcher(
            List.of(SHOP),
            store.tables().deliveries(),
            () -> true,
            clock,
            attempt -> {
              if (attempt.delivered() && attempt.delivery().event().subject().equals(subject)) {
                dispatcher.stop();
              }
            },
            () -> sender);
    dispatcher.run();
    return seconds.get();
  }

  @Test
  void badNewsThatTheShopTurnsAwayDoesNotKeepTheRestFromIt() {
    Map<String, EventType> events = new HashMap<>(Map.of("new", EventType.PAYMENT_SAFE));
    IntStream.range(0, 50).forEach(i -> events.put("deleted" + i, EventType.PAYMENT_DOUBLE_SPENT));

    assertThat(
            secondsUntilTaken(
                "new", events, (subject, second) -> subject.equals("new") ? 204 : 410))
        .isLessThan(1200);
  }

  @Test
  void aLoneEventGoesWithinHalfAMinuteOfTheShopsReturn() {
    assertThat(
            secondsUntilTaken(
                "p",
                Map.of("p", EventType.PAYMENT_REVOKED),
                (subject, second) -> second < 300 ? 429 : 204))
        .isBetween(300L, 335L);
  }

  /**
   * Delivers a backlog of 100 good news, of which all but the first requests are read ahead. The action runs as the second requests go. Returns the events in the order of their sending.
   */
  private List<String> sentWhen(Consumer<Consumer<NewEvent>> action, int expected) {
    ScanStart scan =
        store.begin(Network.REGTEST, ScanStart.first(1, Instant.EPOCH), Instant.EPOCH).scan();
    store.commit(
        StepChanges.of(
            Instant.EPOCH,
            scan,
            IntStream.range(0, 100)
                .mapToObj(i -> event(EventType.PAYMENT_SAFE, "p" + i))
                .toList()));
    List<String> sent = new ArrayList<>();
    when(sender.send(any(), any()))
        .thenAnswer(
            call -> {
              if (sent.size() == Throttle.MAX_REQUESTS) {
                action.accept(
                    event -> store.commit(StepChanges.of(Instant.EPOCH, scan, List.of(event))));
              }
              List<StoredEvent> events = call.getArgument(1);
              events.forEach(event -> sent.add(event.subject() + " " + event.type().id()));
              return Collections.nCopies(
                  events.size(),
                  CompletableFuture.completedFuture(Reply.of(204, null, Instant.EPOCH)));
            });
    AtomicInteger recorded = new AtomicInteger();
    dispatcher =
        new Dispatcher(
            List.of(SHOP),
            store.tables().deliveries(),
            inSync::get,
            InstantSource.system(),
            attempt -> {
              if (recorded.incrementAndGet() == expected) {
                dispatcher.stop();
              }
            },
            () -> sender);
    dispatcher.run();
    return sent;
  }

  private static NewEvent event(EventType type, String subject) {
    return NewEvents.of(type, subject, "", new EventData.Whole("{}"), List.of("shop"));
  }

  @Test
  void goodNewsThatIsTakenBackAfterItWasReadAheadIsNotSent() {
    List<String> sent =
        sentWhen(commit -> commit.accept(event(EventType.PAYMENT_REVOKED, "p40")), 100);

    assertThat(sent).hasSize(100).doesNotHaveDuplicates().doesNotContain("p40 payment.safe");
    assertThat(store.tables().deliveries().backlogs()).isEmpty();
  }

  @Test
  void badNewsGoesBeforeWhatWasReadAhead() {
    List<String> sent =
        sentWhen(commit -> commit.accept(event(EventType.PAYMENT_DOUBLE_SPENT, "other")), 101);

    assertThat(sent.indexOf("other payment.double_spent")).isEqualTo(2 * Throttle.MAX_REQUESTS);
  }

  @Test
  void goodNewsThatWasReadAheadWaitsWhenTheDaemonFallsOutOfSync() {
    List<String> sent = sentWhen(commit -> inSync.set(false), 2 * Throttle.MAX_REQUESTS);

    assertThat(sent).hasSize(2 * Throttle.MAX_REQUESTS);
    assertThat(store.tables().deliveries().backlogs().get("shop").count())
        .isEqualTo(100 - 2 * Throttle.MAX_REQUESTS);
  }
}
