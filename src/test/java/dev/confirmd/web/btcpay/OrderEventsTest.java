package dev.confirmd.web.btcpay;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.store.DataFolder;
import dev.confirmd.store.Store;
import dev.confirmd.store.tables.Rollback;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Slow;
import dev.confirmd.testing.Wait;
import dev.confirmd.testing.Wallet;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** What a plugin hears and reads, and in which order. */
@Slow
class OrderEventsTest extends StoreTest {
  private static final RawTx WHOLE = pay(1, 10_000);
  private static final String PAID = "ReceivedPayment Processing PaymentSettled Settled";

  private static final String PAID_LATE = "ReceivedPayment PaymentSettled+afterExpiration";

  private void loseTheNode() {
    try {
      node.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    Wait.until("it is out of sync", () -> !api.json("/v1/status").path("synced").asBoolean());
  }

  @Test
  void partsSettleInOrderAndARevocationMakesItInvalidUntilItIsPaidAgain() {
    String hook = plugin.register();
    String id = plugin.order("");
    RawTx part = pay(1, 4_000);
    RawTx rest = pay(2, 7_000);
    node.relay(part);
    plugin.hears("ReceivedPayment");
    assertThat(plugin.lastRead()).isEqualTo("New/PaidPartial");
    JsonNode first = plugin.heard.get(0).event();
    assertThat(
            Stream.of(
                    "/webhookId",
                    "/storeId",
                    "/invoiceId",
                    "/metadata/orderId",
                    "/payment/id",
                    "/payment/value",
                    "/payment/status")
                .map(path -> first.at(path).asText()))
        .containsExactly(hook, "books", id, "14", part.txid() + "-0", "0.00004", "Processing");
    node.relay(rest);
    String story = "ReceivedPayment ReceivedPayment Processing+overPaid";
    plugin.hears(story);
    mine(3, part, rest);
    assertThat(plugin.statuses(id)).isEqualTo("Processing/PaidOver");
    mine(1);
    story += " PaymentSettled PaymentSettled Settled+overPaid";
    plugin.hears(story);
    JsonNode method = plugin.get("/invoices/" + id + "/payment-methods").get(0);
    assertThat(
            Stream.of("rate", "amount", "totalPaid", "due")
                .map(field -> method.path(field).asText()))
        .containsExactly("80000", "0.0001", "0.00011", "0");
    assertThat(method.findValuesAsText("status")).containsExactly("Settled", "Settled");
    assertThat(plugin.get("/invoices/" + id).path("paidAmount").asText()).isEqualTo("8.80");

    reorganise(4);
    plugin.hears(story + " Invalid");
    assertThat(plugin.lastRead()).isEqualTo("Invalid/None");
    mine(6, part, rest);
    plugin.hears(story + " Invalid PaymentSettled PaymentSettled Settled+overPaid");
    assertThat(plugin.lastRead()).isEqualTo("Settled/PaidOver");
  }

  @Test
  void lateMoneyIsPaidLateOnlyOnceItIsSafeAndStaysSoIfTheNodeGoesDuringTheDelivery() {
    plugin.register();
    String id = plugin.order(", 'expirationMinutes': 0.001");
    plugin.hears("Expired");
    node.relay(WHOLE);
    plugin.hears("Expired ReceivedPayment+afterExpiration");
    node.mine(Instant.now().plusSeconds(1), WHOLE);
    mine(2);
    assertThat(plugin.statuses(id)).isEqualTo("Expired/PaidPartial");
    plugin.beforeReading = this::loseTheNode;
    node.mine(Instant.now());
    plugin.hears("Expired ReceivedPayment+afterExpiration " + PAID_LATE);
    assertThat(plugin.heard.subList(2, 4))
        .extracting(Plugin.Heard::read)
        .containsOnly("Expired/PaidLate");
    assertThat(plugin.heard)
        .extracting(heard -> heard.event().path("deliveryId"))
        .doesNotHaveDuplicates();
  }

  @Test
  void moneyThatIsUnminedAfterTheMonitoringTimeMakesItInvalidAndThenPaidLate() {
    plugin.register();
    String id = plugin.order(", 'expirationMinutes': 0.05, 'monitoringMinutes': 0.01");
    node.relay(WHOLE);
    plugin.hears("ReceivedPayment Processing Invalid");
    assertThat(plugin.lastRead()).isEqualTo("Invalid/None");

    restart();
    node.mine(Instant.now().plusSeconds(1), WHOLE);
    mine(2);
    assertThat(plugin.statuses(id)).isEqualTo("Invalid/None");
    mine(1);
    plugin.hears("ReceivedPayment Processing Invalid ReceivedPayment PaymentSettled");
    assertThat(plugin.lastRead()).isEqualTo("Expired/PaidLate");
  }

  @Test
  void anOrderOnHoldIsFailedForALatePaymentThatIsSafeFirstAndSettledByTheTimelyOne() {
    plugin.register();
    String id = plugin.order(", 'expirationMinutes': 0.05");
    Instant expiry = Instant.parse(api.json("/v1/invoices/" + id).path("expires_at").asText());
    node.relay(WHOLE);
    plugin.hears("ReceivedPayment Processing");
    Wait.until("it has expired", () -> Instant.now().isAfter(expiry.plusSeconds(1)));
    mine(4, pay(2, 10_000));
    Wait.until("it reads late", () -> plugin.heard.size() == 5);
    assertThat(plugin.heard.get(3).words()).isEqualTo("ReceivedPayment+afterExpiration");
    assertThat(plugin.lastRead()).isEqualTo("Expired/PaidLate");

    mine(4, WHOLE);
    Wait.until("it is settled", () -> plugin.heard.size() == 7);
    assertThat(plugin.heard.subList(5, 7))
        .extracting(Plugin.Heard::words)
        .containsExactly("PaymentSettled", "Settled+overPaid");
  }

  @Test
  void aConfiguredWebhookTakesOverARegisteredOnesEventsAndCannotBeChangedByThePlugin() {
    String hook = "/stores/books/webhooks/" + plugin.register();
    plugin.secret = "a-secret-that-was-pasted";
    plugin.order("");
    node.relay(WHOLE);
    Wait.until("the old secret is refused", () -> plugin.refused.get() > 0);
    configureWebhook("");
    mine(4, WHOLE);
    plugin.hears(PAID);

    assertThat(plugin.get("/stores/books/webhooks")).containsExactly(plugin.get(hook));
    Map.of("DELETE", hook, "PUT", hook, "POST", "/stores/books/webhooks")
        .forEach(
            (method, path) ->
                assertThat(
                        plugin
                            .send(Plugin.KEY, method, path, "{'url': '" + plugin.url() + "'}")
                            .body())
                    .contains("configuration has the webhook"));
  }

  @Test
  void aConfiguredWebhookGetsItsEventsOfItsOwnStore() {
    plugin.secret = "a-secret-that-was-pasted";
    configureWebhook(", events: [InvoiceSettled]");
    plugin.order("");
    plugin.send(
        OTHER_KEY, "POST", "/stores/toys/invoices", "{'amount': 10000, 'currency': 'SATS'}");
    mine(4, WHOLE, Wallet.payment(1));
    plugin.hears("Settled");
    reorganise(4);
    plugin.hears("Settled Invalid");
    assertThat(api.json("/v1/deliveries").findValuesAsText("webhook_id"))
        .containsExactly("books-hook", "books-hook");
  }

  private void configureWebhook(String more) {
    yaml =
        yaml.replace(
            "id: books,",
            "id: books, webhooks: [{url: '"
                + plugin.url()
                + "', secret: "
                + plugin.secret
                + more
                + "}],");
    restart();
  }

  @Test
  void whatAWebhookHoldsBackCannotBeRead() {
    plugin.register();
    plugin.takes = event -> !event.path("type").asText().endsWith("Settled");
    String id = plugin.order("");
    mine(4, WHOLE);
    Wait.until("the good news is refused", () -> plugin.refused.get() > 0);
    assertThat(plugin.statuses(id)).isEqualTo("Settled/None");
    loseTheNode();
    Wait.until("no request is on its way", () -> plugin.statuses(id).equals("Processing/None"));
    assertThat(plugin.get("/invoices/" + id + "/payment-methods").findValuesAsText("status"))
        .containsExactly("Processing");
    assertThat(plugin.get("/stores/books/invoices?status=Settled")).isEmpty();
  }

  @Test
  void oneEventThatFailsHoldsBackTheInvoicesOthersAlsoAcrossARestartAndANewRegistration() {
    String hook = plugin.register();
    plugin.takes = event -> !event.path("type").asText().equals("InvoiceReceivedPayment");
    plugin.order("");
    mine(4, WHOLE);
    Wait.until("it has been tried twice", () -> plugin.refused.get() > 1);
    assertThat(plugin.heard).isEmpty();
    assertThat(plugin.register()).isEqualTo(hook);
    plugin.takes = event -> true;
    restart();
    plugin.hears(PAID);

    Wait.until(
        "all is on record", () -> api.json("/v1/deliveries?state=pending").path("items").isEmpty());
    List<Integer> statuses =
        plugin.heard.stream().map(Plugin.Heard::event).toList().stream()
            .map(
                event ->
                    api.post(
                            "/v1/events/"
                                + event.path("deliveryId").asText()
                                + "/redeliver?webhook_id="
                                + hook,
                            "")
                        .statusCode())
            .toList();
    assertThat(statuses)
        .as("only the newest can be sent again")
        .containsExactly(409, 409, 409, 202);
    plugin.hears(PAID + " Settled");
  }

  @Test
  void aShopThatHasMovedRegistersAgainAndGetsWhatWaited() {
    String hook =
        plugin
            .call("POST", "/stores/books/webhooks", "{'url': 'http://127.0.0.1:1/old'}")
            .path("id")
            .asText();
    yaml = yaml.replace("id: books,", "id: books, shop_url: '" + plugin.url() + "',");
    restart();
    plugin.order("");
    mine(4, WHOLE);
    assertThat(plugin.send(Plugin.KEY, "GET", "/stores/books/webhooks/" + hook, "").statusCode())
        .isEqualTo(404);
    assertThat(plugin.register()).isEqualTo(hook);
    plugin.hears(PAID);
  }

  @Test
  void moneyOnTopOfALatePaymentDoesNotFailTheOrder() {
    plugin.register();
    plugin.order(", 'expirationMinutes': 0.001");
    plugin.hears("Expired");
    node.relay(WHOLE);
    plugin.hears("Expired ReceivedPayment+afterExpiration");
    node.mine(Instant.now().plusSeconds(1), WHOLE);
    mine(3);
    node.relay(pay(2, 1_000));
    plugin.hears("Expired ReceivedPayment+afterExpiration " + PAID_LATE + " ReceivedPayment");
  }

  @Test
  void goodNewsThatIsTakenBackWhileItWaitsIsNeverSent() {
    plugin.register();
    plugin.takes = event -> !event.path("type").asText().endsWith("Settled");
    plugin.order("");
    mine(4, WHOLE);
    Wait.until("the good news is refused", () -> plugin.refused.get() > 0);
    reorganise(4);
    plugin.hears("ReceivedPayment Processing Invalid");
    assertThat(api.json("/v1/deliveries?state=superseded").findValuesAsText("type"))
        .containsExactly("invoice.paid", "payment.safe");
  }

  @Test
  void oneThatIsMarkedInvalidStaysSoWhateverIsPaid() {
    plugin.register();
    plugin.takes = event -> !event.path("type").asText().equals("InvoiceProcessing");
    String id = plugin.order("");
    node.relay(WHOLE);
    Wait.until("an event waits", () -> plugin.refused.get() > 0);
    assertThat(
            plugin
                .send(Plugin.KEY, "POST", "/invoices/" + id + "/status", "{'status': 'Settled'}")
                .statusCode())
        .isEqualTo(422);
    for (int time = 0; time < 2; time++) {
      assertThat(
              plugin
                  .call("POST", "/stores/books/invoices/" + id + "/status", "{'status': 'Invalid'}")
                  .path("additionalStatus")
                  .asText())
          .isEqualTo("Marked");
    }
    mine(4, WHOLE);
    plugin.hears("ReceivedPayment Invalid+manuallyMarked");
    assertThat(api.json("/v1/deliveries").findValuesAsText("type"))
        .containsExactly("invoice.cancelled", "invoice.processing", "payment.seen");
    assertThat(plugin.statuses(id)).isEqualTo("Invalid/Marked");
    assertThat(api.json("/v1/invoices/" + id).toString())
        .contains("\"state\":\"paid\"", "\"cancelled\":true");
    assertThat(Client.visit(plugin.server + "/i/" + id).body())
        .contains("has cancelled")
        .doesNotContain("Paid.");
  }

  @Test
  void aSpeedRaisesTheCountAndNeverLowersIt() {
    String quick = plugin.order(", 'speedPolicy': 'HighSpeed'");
    String slow = plugin.order(", 'speedPolicy': 'LowSpeed'");
    node.relay(WHOLE);
    mine(3, WHOLE, Wallet.payment(1));
    assertThat(plugin.statuses(quick)).startsWith("Processing");
    mine(2);
    restart();
    assertThat(List.of(plugin.statuses(quick), plugin.statuses(slow)))
        .containsExactly("Settled/None", "Processing/None");
    mine(1);
    assertThat(plugin.statuses(slow)).startsWith("Settled");
    assertThat(plugin.get("/invoices/" + slow).at("/checkout/speedPolicy").asText())
        .isEqualTo("LowSpeed");
  }

  @Test
  void afterARestoreAPaidOrderIsSettledAgainAndAnUnpaidOneIsLeftAlone() {
    plugin.register();
    plugin.order("");
    plugin.order("");
    mine(4, WHOLE);
    plugin.hears(PAID);
    Wait.until(
        "all is on record", () -> api.json("/v1/deliveries?state=pending").path("items").isEmpty());
    daemon.close();
    daemon = null;
    try (DataFolder data = DataFolder.open(folder.resolve("data"));
        Store store = openStore(data)) {
      store.tables().state().markRolledBack(new Rollback(1, 1, "it was set back"));
    }

    restart();
    mine(2);

    plugin.hears(PAID + " PaymentSettled Settled");
  }
}
