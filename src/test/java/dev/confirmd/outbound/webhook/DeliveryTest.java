package dev.confirmd.outbound.webhook;

import static org.assertj.core.api.Assertions.assertThat;

import dev.confirmd.app.demo.LoopbackNode;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Tx;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.store.DataFolder;
import dev.confirmd.store.Store;
import dev.confirmd.store.outbox.Deliveries;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.LiveTest;
import dev.confirmd.testing.ShopServer;
import dev.confirmd.testing.Slow;
import dev.confirmd.testing.Told;
import dev.confirmd.testing.Wait;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;

@Slow
class DeliveryTest extends LiveTest {
  @Test
  void aFailedDeliveryIsRepeatedAsItWasAndKeepsItsPlace() {
    AtomicBoolean failed = new AtomicBoolean();
    shop.answerWith(event -> failed.getAndSet(true) ? 204 : 500);
    startInSync();
    node.relay(PAY);
    mine(4, PAY);
    shop.hears(ID, "payment.safe");

    assertThat(shop.attempts().get(1)).isEqualTo(shop.attempts().get(0));
    assertThat(shop.taken()).isEqualTo(api.events());
  }

  @Test
  void aFailingPaymentOrEndpointHoldsUpNoOther() throws IOException {
    RawTx other = Coins.payment(2, 1000);
    try (ShopServer broken = new ShopServer()) {
      broken.answerWith(event -> 500);
      shop.answerWith(event -> event.at("/data/id").asText().equals(ID.toString()) ? 500 : 204);
      start(
          settings(node.address())
              + "webhooks: ["
              + broken.item("broken", "")
              + ", "
              + shop.item("shop", "")
              + "]");
      mine(4, PAY, other);

      shop.hears(other.output(0), "payment.safe");
      assertThat(Told.about(shop.attempts(), ID))
          .extracting(Told::type)
          .containsOnly("payment.seen");
    }
  }

  @Test
  void whoeverTakesSafeGetsRevokedAndNothingElse() {
    start(
        settings(node.address())
            + "webhooks: ["
            + shop.item("shop", "events: [payment.safe]")
            + "]");
    mine(4, PAY);
    shop.hears(ID, "payment.safe");
    reorganise(4);
    shop.hears(ID, "payment.revoked");

    assertThat(shop.attempts())
        .extracting(Told::type)
        .containsExactly("payment.safe", "payment.revoked");
  }

  @Test
  void goodNewsThatWentStaleDuringAnOutageIsNeverSent() throws IOException {
    shop.answerWith(event -> 503);
    startInSync();
    mine(4, PAY);
    daemon.close();
    node.close();
    reorganise(4);
    shop.answerWith(event -> 204);

    // With no node, the daemon sends what comes before the first good news, and stops there.
    start(settings(node.address()) + shop.yaml());
    Wait.until(
        "the plain news is sent",
        () -> Told.data(shop.taken(), ID, "payment.confirmed").size() == 3);
    node = new LoopbackNode(Network.REGTEST, chain, node.address().port());
    shop.hears(ID, "payment.revoked");

    assertThat(shop.attempts())
        .extracting(Told::type)
        .doesNotContain("payment.safe", "payment.cleared");
    assertThat(api.events())
        .filteredOn(event -> event.has("superseded_by"))
        .extracting(Told::type)
        .containsExactly("payment.cleared", "payment.cleared", "payment.safe");
  }

  @Test
  void goodNewsThatStillHoldsIsSentAfterARestart() {
    shop.answerWith(event -> 503);
    startInSync();
    mine(4, PAY);
    daemon.close();
    shop.answerWith(event -> 204);
    startInSync();

    assertThat(shop.hears(ID, "payment.safe").path("confirmations").asInt()).isEqualTo(4);
  }

  private static RawTx manyPayments(int count) {
    return Coins.spend(
        Coins.coin(2),
        Collections.nCopies(count, Coins.to(Coins.TILL, 1_000)).toArray(Tx.Output[]::new));
  }

  @Test
  void aShopThatTurnsUsAwayIsProbedAndLosesNothing() {
    shop.answerWith(event -> 429);
    startInSync();
    node.mine(Instant.now(), manyPayments(200));

    Wait.until("a probe has come", () -> shop.attempts().size() > 16);
    assertThat(shop.attempts().size()).isLessThan(20);

    shop.answerWith(event -> 204);
    Wait.until(
        "all are taken",
        () ->
            shop.taken().stream().filter(event -> Told.type(event).equals("payment.seen")).count()
                == 200);
  }

  @Test
  void aDeliveryThatIsGivenUpIsCounted() {
    shop.answerWith(event -> 500);
    startInSync();
    node.relay(PAY);
    Wait.until(
        "it has failed", () -> api.json("/v1/deliveries").at("/items/0/attempts").asInt() > 0);
    assertThat(api.get("/metrics").body())
        .contains("confirmd_webhook_given_up_total{webhook=\"shop\"} 0.0");
    daemon.close();
    try (DataFolder data = DataFolder.open(folder.resolve("data"));
        Store store = openStore(data)) {
      Deliveries deliveries = store.tables().deliveries();
      deliveries.makeAllDue();
      Deliveries.Due due = deliveries.due(List.of("shop"), Instant.now(), true, 1).get(0);
      Deliveries.Attempt failure =
          new Deliveries.Attempt(due, Instant.now(), false, "HTTP 500", Instant.now());
      for (int i = 0; i < 500; i++) {
        deliveries.record(List.of(failure));
      }
    }

    realClockAhead = Duration.ofDays(4);
    start(settings(node.address()) + shop.yaml());
    Wait.until(
        "it is counted",
        () ->
            api.get("/metrics")
                .body()
                .contains("confirmd_webhook_given_up_total{webhook=\"shop\"} 1.0"));
    assertThat(api.json("/v1/deliveries?state=failed").path("items")).hasSize(1);
  }
}
