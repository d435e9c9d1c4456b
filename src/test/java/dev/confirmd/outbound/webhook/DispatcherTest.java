package dev.confirmd.outbound.webhook;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.mockito.ArgumentMatchers.any;
import static org.mockito.ArgumentMatchers.argThat;
import static org.mockito.ArgumentMatchers.eq;
import static org.mockito.Mockito.doAnswer;
import static org.mockito.Mockito.mock;
import static org.mockito.Mockito.spy;
import static org.mockito.Mockito.times;
import static org.mockito.Mockito.verify;
import static org.mockito.Mockito.when;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.ledger.chain.ScanStart;
import dev.confirmd.ledger.event.CommittedEvent;
import dev.confirmd.ledger.event.EventData;
import dev.confirmd.ledger.event.EventType;
import dev.confirmd.ledger.event.NewEvent;
import dev.confirmd.outbound.http.Reply;
import dev.confirmd.store.StepChanges;
import dev.confirmd.store.Store;
import dev.confirmd.store.Stores;
import dev.confirmd.store.outbox.Deliveries;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.NewEvents;
import dev.confirmd.testing.Told;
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
import java.util.function.IntConsumer;
import java.util.function.ToIntBiFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.mockito.stubbing.Answer;

class DispatcherTest {
  private static final Webhook SHOP =
      new Webhook("shop", URI.create("http://127.0.0.1:1"), List.of(), Set.of());

  private static final int ROUND = Throttle.MAX_REQUESTS;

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
    String id = commit(Stream.of(event(EventType.PAYMENT_REVOKED, "p"))).get(0).id();
    when(sender.send(any(), any()))
        .thenThrow(new IllegalStateException("no threads left"))
        .thenReturn(CompletableFuture.completedFuture(Reply.of(204, null, Instant.EPOCH)));

    assertThatThrownBy(this::run).hasMessage("no threads left");
    verify(sender).close();
    assertThat(store.tables().deliveries().backlogs().get("shop").count()).isOne();

    run();
    verify(sender, times(2))
        .send(eq(SHOP), argThat(sent -> bodyOf(sent).path("id").asText().equals(id)));
    assertThat(store.tables().deliveries().backlogs()).isEmpty();
  }

  /**
   * On a clock that moves a second whenever it is read. Returns when the subject's event was taken.
   */
  private long secondsUntilTaken(
      String subject, Map<String, EventType> events, ToIntBiFunction<String, Long> status) {
    commit(events.entrySet().stream().map(entry -> event(entry.getValue(), entry.getKey())));
    AtomicLong seconds = new AtomicLong();
    when(sender.send(any(), any()))
        .thenAnswer(
            call ->
                CompletableFuture.completedFuture(
                    Reply.of(
                        status.applyAsInt(
                            bodyOf(call.getArgument(1)).at("/data/subject").asText(),
                            seconds.get()),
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

  /**
   * Delivers a backlog of 300 good news, and returns the events in the order of their sending.
   *
   * @param beforeEach is given the number of requests so far. From the 17th on, the backlog is read
   *     ahead.
   */
  private List<String> sent(int expected, IntConsumer beforeEach) {
    commit(IntStream.range(0, 300).mapToObj(i -> event(EventType.PAYMENT_SAFE, "p" + i)));
    List<String> sent = new ArrayList<>();
    when(sender.send(any(), any()))
        .thenAnswer(
            call -> {
              beforeEach.accept(sent.size());
              JsonNode body = bodyOf(call.getArgument(1));
              sent.add(body.at("/data/subject").asText() + " " + Told.type(body));
              return CompletableFuture.completedFuture(Reply.of(204, null, Instant.EPOCH));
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

  private static IntConsumer inSecondRound(Runnable action) {
    return count -> {
      if (count == ROUND) {
        action.run();
      }
    };
  }

  @CanIgnoreReturnValue
  private List<CommittedEvent> commit(Stream<NewEvent> events) {
    ScanStart scan =
        store.begin(Network.REGTEST, ScanStart.first(1, Instant.EPOCH), Instant.EPOCH).scan();
    return store.commit(StepChanges.of(Instant.EPOCH, scan, events.toList()));
  }

  private static NewEvent event(EventType type, String subject) {
    return NewEvents.of(
        type,
        subject,
        "",
        new EventData.Whole("{\"subject\":\"" + subject + "\"}"),
        List.of("shop"));
  }

  private static JsonNode bodyOf(List<Endpoint.Post> posts) {
    return Client.parse(posts.get(0).body());
  }

  @Test
  void goodNewsThatIsTakenBackAfterItWasReadAheadIsNotSent() {
    List<String> sent =
        sent(300, inSecondRound(() -> commit(Stream.of(event(EventType.PAYMENT_REVOKED, "p40")))));

    assertThat(sent).hasSize(300).doesNotHaveDuplicates().doesNotContain("p40 payment.safe");
    assertThat(store.tables().deliveries().backlogs()).isEmpty();
  }

  @Test
  void badNewsGoesBeforeWhatWasReadAhead() {
    List<String> sent =
        sent(
            301,
            inSecondRound(() -> commit(Stream.of(event(EventType.PAYMENT_DOUBLE_SPENT, "other")))));

    assertThat(sent.indexOf("other payment.double_spent")).isEqualTo(2 * ROUND);
  }

  @Test
  void badNewsWaitsOneRoundForEachEventAheadOfItInItsOwnQueue() {
    commit(
        Stream.concat(
                Collections.nCopies(5, EventType.PAYMENT_CONFIRMED).stream(),
                Stream.of(EventType.PAYMENT_REVOKED))
            .map(type -> event(type, "other")));

    assertThat(sent(306, count -> {}).indexOf("other payment.revoked")).isEqualTo(5 * ROUND);
  }

  @Test
  void badNewsIsSentEvenIfMoreIsCommittedAtEveryOpportunity() {
    commit(Stream.of(event(EventType.PAYMENT_REVOKED, "first")));
    Deliveries deliveries = spy(store.tables().deliveries());
    AtomicInteger commits = new AtomicInteger();
    // The state thread takes the database's lock whenever the dispatcher does not hold it.
    Answer<Object> afterACommit =
        call -> {
          if (!Thread.holdsLock(Stores.database())) {
            assertThat(commits.incrementAndGet())
                .as("commits before the first request")
                .isLessThan(20);
            commit(Stream.of(event(EventType.PAYMENT_REVOKED, "p" + commits)));
          }
          return call.callRealMethod();
        };
    doAnswer(afterACommit).when(deliveries).eventsOf(any());
    doAnswer(afterACommit).when(deliveries).atOneInstant(any());
    when(sender.send(any(), any()))
        .thenReturn(CompletableFuture.completedFuture(Reply.of(204, null, Instant.EPOCH)));
    dispatcher =
        new Dispatcher(
            List.of(SHOP),
            deliveries,
            () -> true,
            InstantSource.system(),
            attempt -> dispatcher.stop(),
            () -> sender);

    dispatcher.run();

    verify(sender)
        .send(eq(SHOP), argThat(sent -> bodyOf(sent).at("/data/subject").asText().equals("first")));
  }

  @Test
  void goodNewsThatWasReadAheadWaitsWhenTheDaemonFallsOutOfSync() {
    assertThat(sent(2 * ROUND, inSecondRound(() -> inSync.set(false)))).hasSize(2 * ROUND);
    assertThat(store.tables().deliveries().backlogs().get("shop").count())
        .isEqualTo(300 - 2 * ROUND);
  }

  @Test
  void anEventThatIsQueuedAgainBeforeItsAttemptIsRecordedIsSentAgain() {
    Runnable again =
        () ->
            store
                .tables()
                .deliveries()
                .again(
                    store.tables().events().at(16L + 1).orElseThrow(),
                    "shop",
                    "p16",
                    Instant.now());

    assertThat(sent(301, inSecondRound(again))).filteredOn("p16 payment.safe"::equals).hasSize(2);
  }
}
