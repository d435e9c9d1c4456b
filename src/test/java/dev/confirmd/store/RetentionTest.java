package dev.confirmd.store;

import static org.assertj.core.api.Assertions.assertThat;

import dev.confirmd.store.outbox.Deliveries;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.RigTest;
import dev.confirmd.testing.Told;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

class RetentionTest extends RigTest {
  private List<String> storedTypes() {
    return rig.store.tables().events().after(0, 1_000).items().stream()
        .map(event -> event.type().id())
        .toList();
  }

  @Test
  void whatIsOwedGivenUpOrLastAboutTheNodeStays() {
    configure(
        "webhooks: [{url: 'http://127.0.0.1:1', events: [payment.seen, payment.safe], secret: whsec_"
            + "A".repeat(32)
            + "}]");
    rig.mineQuickly(6, PAY, Coins.payment(2, 1_000));
    Deliveries deliveries = rig.store.tables().deliveries();
    List<Deliveries.Due> seen = deliveries.due(List.of("default"), rig.now, true, 2);
    deliveries.record(
        List.of(
            new Deliveries.Attempt(seen.get(0), rig.now, true, "", null),
            new Deliveries.Attempt(seen.get(1), rig.now, false, "", null)));
    rig.disconnect();
    rig.idle(Duration.ofMinutes(5));

    rig.removeOldEvents();
    assertThat(storedTypes())
        .containsExactly("payment.seen", "payment.safe", "payment.safe", "node.lost");
    rig.assertEventsReadAsTheyDid();
    assertThat(rig.state(ID)).isEqualTo("safe");
    rig.restart();
    assertThat(storedTypes()).endsWith("node.restored");
  }

  @Test
  void aRemovedEventsIdIsNeverUsedAgainAndItsHeadGoes() {
    rig.invoice("order", 250_000, Coins.TILL);
    rig.relay(PAY, Coins.spend(Coins.coin(1), Coins.to(Coins.PAYER, 1)));
    rig.mineAfter(5);
    rig.removeOldEvents();
    assertThat(storedTypes()).isEmpty();
    assertThat(rig.store.writer.number("SELECT COUNT(*) FROM event_heads")).isZero();

    rig.relay(Coins.payment(2, 250_000));
    assertThat(rig.events)
        .filteredOn(event -> Told.type(event).equals("invoice.processing"))
        .extracting(event -> event.path("id").asText())
        .hasSize(2)
        .doesNotHaveDuplicates();
  }

  @Test
  void aClockThatJumpsAheadAgesNothing() {
    rig.relay(PAY);
    assertThat(
            new Housekeeping(rig.store, Duration.ofDays(1))
                .step(rig.now.plus(Duration.ofDays(400)), rig.engine.status().tip()))
        .isFalse();
    assertThat(storedTypes()).containsExactly("payment.seen");
  }
}
