package dev.confirmd.webhook;

import static org.assertj.core.api.Assertions.assertThat;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.demo.LoopbackNode;
import dev.confirmd.regtest.RawTx;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.LiveTest;
import dev.confirmd.testing.ShopServer;
import dev.confirmd.testing.Told;
import dev.confirmd.testing.Wait;
import java.io.IOException;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;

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
}
