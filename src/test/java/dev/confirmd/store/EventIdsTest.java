package dev.confirmd.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.hash.Hashing;
import dev.confirmd.bitcoin.Header;
import dev.confirmd.ledger.chain.ScanStart;
import dev.confirmd.ledger.event.CommittedEvent;
import dev.confirmd.ledger.event.EventData;
import dev.confirmd.ledger.event.EventType;
import dev.confirmd.ledger.event.NewEvent;
import dev.confirmd.ledger.event.StoredEvent;
import dev.confirmd.store.outbox.Deliveries;
import dev.confirmd.store.outbox.DeliveryLog;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.NewEvents;
import dev.confirmd.testing.RigTest;
import dev.confirmd.testing.Told;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** An event keeps its id and its place in line, in whichever form it is stored. */
class EventIdsTest extends RigTest {
  private static final String WEBHOOK =
      "webhooks: [{url: 'http://127.0.0.1:1', secret: whsec_" + "A".repeat(32) + "}]";

  /** Leaves no event, and gives the next payment this number. */
  private void numberFrom(long number) {
    rig.relay(Coins.payment(2, 1_000));
    Stream.of(
            "DELETE FROM deliveries",
            "DELETE FROM events",
            "UPDATE payments SET ordinal = " + (number - 1))
        .forEach(Stores::execute);
  }

  private List<String> idsOf(String type) {
    return Told.about(rig.events, ID.toString()).stream()
        .filter(event -> Told.type(event).equals(type))
        .map(event -> event.path("id").asText())
        .toList();
  }

  @ParameterizedTest
  @ValueSource(longs = {2, 4_095, 4_096, 1_000_000})
  void itIsFoundByItsIdAndByNothingElse(long number) {
    configure(WEBHOOK);
    numberFrom(number);
    rig.relay(PAY);
    Store.Tables tables = rig.store.tables();
    String id = idsOf("payment.seen").get(0);
    assertThat(id).isEqualTo(expectedId("payment.seen", "", 1));

    assertThat(tables.events().find(id)).map(StoredEvent::id).hasValue(id);
    assertThat(tables.deliveryLog().page(null, id, null, Long.MAX_VALUE, 10).items())
        .extracting(DeliveryLog.Entry::eventId)
        .containsExactly(id);
    String stored =
        rig.store.writer.sql("SELECT id FROM events").list(row -> row.getString(1)).get(0);
    for (String other : List.of(stored, id.substring(3), "x" + id, "evt_" + "0".repeat(32), "")) {
      assertThat(tables.events().find(other)).isEmpty();
      assertThat(tables.deliveryLog().page(null, other, null, Long.MAX_VALUE, 10).items())
          .isEmpty();
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"unpacked", "packed", "removed"})
  void theSameNewsAgainGetsANewIdThoughTheFirstIs(String form) {
    numberFrom(1_000_000);
    Header block = rig.mineAfter(1, PAY);
    NewEvent again =
        NewEvents.of(
            EventType.PAYMENT_CONFIRMED,
            ID.toString(),
            block.hash().toString(),
            new EventData.Whole("{}"),
            List.of());
    String first = idsOf("payment.confirmed").get(0);
    Stores.unpackEvents();
    if (form.equals("packed")) {
      assertThat(new Housekeeping(rig.store, null).step(rig.now, rig.engine.status().tip()))
          .isTrue();
    } else if (form.equals("removed")) {
      rig.mineAfter(5);
      rig.removeOldEvents();
    }
    assertThat(rig.store.tables().events().find(first).isEmpty()).isEqualTo(form.equals("removed"));

    assertThat(
            rig.store.commit(
                StepChanges.of(rig.now, ScanStart.first(1, rig.now), List.of(again, again))))
        .extracting(CommittedEvent::id)
        .containsExactly(
            expectedId("payment.confirmed", again.key(), 2),
            expectedId("payment.confirmed", again.key(), 3));
    assertThat(first).isEqualTo(expectedId("payment.confirmed", again.key(), 1));
  }

  @ParameterizedTest(name = "sent again: {0}")
  @ValueSource(booleans = {false, true})
  void newEventsWaitBehindOneFromBeforeTheUpgrade(boolean again) {
    configure(WEBHOOK);
    rig.relay(PAY);
    Deliveries deliveries = rig.store.tables().deliveries();
    Stores.unpackEvents();
    Stores.execute("UPDATE deliveries SET subject = '" + ID + "'");
    if (again) {
      StoredEvent seen =
          rig.store.tables().events().find(idsOf("payment.seen").get(0)).orElseThrow();
      deliveries.again(seen, "default", seen.subject(), rig.now);
    } else {
      Stores.statementsOf("V8__packed_events.sql").stream()
          .filter(sql -> sql.contains("UPDATE deliveries"))
          .forEach(Stores::execute);
    }

    rig.mineAfter(1, PAY);

    assertThat(deliveries.backlogs().get("default").count()).isGreaterThan(1);
    assertThat(deliveries.due(List.of("default"), rig.now, true, 10))
        .extracting(due -> due.event().type())
        .containsExactly(EventType.PAYMENT_SEEN);
  }

  /** As format 1 made it, which a restored backup must go on doing. */
  private static String expectedId(String type, String block, int occurrence) {
    String facts = type + "\n" + ID + "\n" + block + "\n" + occurrence;
    return "evt_" + Hashing.sha256().hashString(facts, UTF_8).toString().substring(0, 32);
  }
}
