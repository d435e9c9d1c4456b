package dev.confirmd.store;

import static org.assertj.core.api.Assertions.assertThat;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.ledger.chain.ScanStart;
import dev.confirmd.ledger.event.CommittedEvent;
import dev.confirmd.ledger.event.EventData;
import dev.confirmd.ledger.event.EventType;
import dev.confirmd.ledger.event.StoredEvent;
import dev.confirmd.store.outbox.Deliveries;
import dev.confirmd.testing.NewEvents;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The order in which a backlog is sent. */
@Tag("both-stores")
class DeliveriesTest {
  private static final Instant NOW = Instant.parse("2026-01-01T00:00:00Z");

  private final Store store = Stores.fresh();
  private final Deliveries deliveries = store.tables().deliveries();
  private final ScanStart scan = store.begin(Network.REGTEST, ScanStart.first(1, NOW), NOW).scan();

  /** Each is a subject and a type of payment event. */
  private List<CommittedEvent> commit(Stream<String> events) {
    return store.commit(
        StepChanges.of(
            NOW,
            scan,
            events
                .map(
                    event ->
                        NewEvents.of(
                            EventType.of(event.replaceFirst(".* ", "payment.")),
                            event.replaceFirst(" .*", ""),
                            "",
                            new EventData.Whole("{}"),
                            List.of("shop")))
                .toList()));
  }

  @BeforeEach
  void backlog() {
    commit(IntStream.range(0, 500).mapToObj(i -> "p" + i + " seen"));
  }

  private List<String> deliver(int count) {
    List<String> sent = new ArrayList<>();
    while (sent.size() < count) {
      Deliveries.Due due = deliveries.due(List.of("shop"), NOW, true, 1).get(0);
      deliveries.record(List.of(new Deliveries.Attempt(due, NOW, true, "HTTP 204", null)));
      sent.add(
          due.event().subject() + " " + due.event().type().id().substring("payment.".length()));
    }
    return sent;
  }

  @ParameterizedTest(name = "from before the column: {0}")
  @ValueSource(booleans = {false, true})
  void revocationsGoFirstThenOtherBadNewsEachInItsOwnOrder(boolean migrated) {
    commit(
        Stream.of(
            "p300 double_spent", "p400 safe", "p400 reorged", "p400 revoked", "p400 confirmed"));
    if (migrated) {
      Stores.execute("UPDATE deliveries SET urgency = 0");
      Stores.execute(Stores.statementsOf("V3__bad_news_first.sql").get(1));
    }

    assertThat(deliver(6))
        .containsExactly(
            "p400 seen",
            "p400 reorged",
            "p400 revoked",
            "p300 seen",
            "p300 double_spent",
            "p0 seen");
  }

  @Test
  void aRetryOfBadNewsDoesNotGoToTheBack() {
    commit(Stream.of("late revoked"));
    Deliveries.Due due = deliveries.due(List.of("shop"), NOW, true, 1).get(0);
    deliveries.record(List.of(new Deliveries.Attempt(due, NOW, false, "HTTP 500", NOW)));

    assertThat(deliver(1)).containsExactly("late revoked");
  }

  @Test
  void anEventThatIsSentAgainAheadOfBadNewsDoesNotHoldItUp() {
    String first = commit(Stream.of("again dropped", "again revoked")).get(0).id();
    deliver(1);
    StoredEvent event = store.tables().events().find(first).orElseThrow();
    deliveries.again(event, "shop", event.subject(), NOW);

    assertThat(deliver(2)).containsExactly("again dropped", "again revoked");
  }
}
