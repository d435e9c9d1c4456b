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
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.ToIntBiFunction;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class DispatcherTest {
  private static final Webhook SHOP =
      new Webhook("shop", URI.create("http://127.0.0.1:1"), List.of(), Set.of());

  private final Store store = Stores.fresh();
  private final Sender sender = mock(Sender.class);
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
        .thenReturn(CompletableFuture.completedFuture(Reply.of(204, null, Instant.EPOCH)));

    assertThatThrownBy(this::run).hasMessage("no threads left");
    verify(sender).close();
    assertThat(store.tables().deliveries().backlogs().get("shop").count()).isOne();

    run();
    verify(sender, times(2)).send(eq(SHOP), argThat(sent -> sent.id().equals(id)));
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
                CompletableFuture.completedFuture(
                    Reply.of(
                        status.applyAsInt(
                            call.<StoredEvent>getArgument(1).subject(), seconds.get()),
                        null,
                        Instant.EPOCH)));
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
}
