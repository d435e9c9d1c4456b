package dev.confirmd.web.btcpay;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.LogCapture;
import dev.confirmd.testing.Slow;
import dev.confirmd.testing.Wait;
import dev.confirmd.web.http.RefusalLog;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** What the plugins other than WooCommerce's send and expect. */
@Slow
class OtherClientsTest extends StoreTest {
  private void giveTheStore(String keys) {
    yaml = yaml.replace("id: books,", "id: books, " + keys + ",");
    restart();
  }

  private JsonNode create(String body) {
    return plugin.call("POST", "/stores/books/invoices", body);
  }

  private List<String> listed(String query) {
    return plugin.get("/stores/books/invoices" + query).findValuesAsText("id");
  }

  @Test
  void aWebhooksUrlMayHaveABar() {
    String url = plugin.url() + "&route=btcpay|callback";
    JsonNode hook = plugin.call("POST", "/stores/books/webhooks", "{'URL': '" + url + "'}");
    plugin.secret = hook.path("secret").asText();
    assertThat(hook.path("url").asText()).endsWith("btcpay%7Ccallback");
    plugin.order(", 'expirationMinutes': 0.001");
    plugin.hears("Expired");
  }

  @Test
  void anInvoiceMayHaveNamesInAnyCaseANoisyAmountAndNoCurrency() {
    giveTheStore("currency: eur");
    JsonNode made =
        create(
            "{'Amount': 59.980000000000004, 'Metadata': {'OrderID': 'B/2026/42', 'itemDesc': 'Books'}, 'checkout': {'redirectUrl': 'https://shop.example/', 'redirectAutomatically': false}}");
    assertThat(
            Stream.of("/amount", "/currency", "/checkout/redirectURL")
                .map(path -> made.at(path).asText()))
        .containsExactly("59.98", "EUR", "https://shop.example/");
    assertThat(create("{'amount': 1e-05, 'currency': 'btc'}").path("amount").asText())
        .isEqualTo("0.00001");
    assertThat(
            Client.parse(
                    api.post(
                            "/v1/invoices",
                            "{\"id\": \"own\", \"watch_id\": \"shop\", \"amount\": 3.3000000000000003, \"currency\": \"EUR\"}")
                        .body())
                .path("amount")
                .asText())
        .isEqualTo("3.30");

    String id = made.path("id").asText();
    for (String body : List.of("{}", "{'metadata': null}")) {
      assertThat(plugin.call("PUT", "/invoices/" + id, body).at("/metadata/itemDesc").asText())
          .isEqualTo("Books");
    }
    mine(1, pay(1, 74_975));
    assertThat(api.json("/v1/invoices?search=b/2026/42").at("/items/0/id").asText()).isEqualTo(id);
    mine(3);
    assertThat(made.at("/checkout/redirectAutomatically").asBoolean(true)).isFalse();
    assertThat(Client.visit(made.path("checkoutLink").asText()).body())
        .contains("Paid.", "href=\"https://shop.example/\">");
    assertThat(api.get("/v1/payments.csv").body()).contains("B/2026/42");
  }

  @Test
  void ratesAreThoseThatInvoicesGet() {
    JsonNode rates =
        plugin.get(
            "/stores/books/rates?currencyPair=BTC_EUR&currencyPair=eur_sats&currencyPair=BTC_USD");
    assertThat(rates.get(0))
        .hasToString("{\"currencyPair\":\"BTC_EUR\",\"rate\":\"80000\",\"errors\":[]}");
    assertThat(rates.at("/1/rate").asText()).isEqualTo("1250");
    assertThat(rates.at("/2/errors/0").asText()).contains("no price in USD");
  }

  @Test
  void aDeletedInvoiceLeavesTheListAndCanStillBePaid() {
    plugin.register();
    String id = plugin.order("");
    plugin.call("DELETE", "/stores/books/invoices/" + id, "");
    restart();
    assertThat(plugin.get("/invoices/" + id).path("archived").asBoolean()).isTrue();
    assertThat(listed("?take=100000")).isEmpty();
    assertThat(listed("?includeArchived=true")).containsExactly(id);

    node.relay(pay(1, 10_000));
    plugin.hears("ReceivedPayment Processing");
    plugin.call("POST", "/invoices/" + id + "/unarchive", "");
    assertThat(listed("")).containsExactly(id);
  }

  @Test
  void aReplacedPaymentIsListedOnlyOnRequest() {
    String methods = "/invoices/" + plugin.order("") + "/payment-methods";
    node.relay(pay(1, 10_000));
    Wait.until("it is seen", () -> plugin.get(methods).at("/0/payments").size() == 1);
    mine(1, pay(1, 10_500));

    assertThat(plugin.get(methods).findValuesAsText("value")).containsExactly("0.000105");
    assertThat(plugin.get(methods + "?onlyAccountedPayments=false").findValuesAsText("status"))
        .containsExactly("Invalid", "Processing");
    assertThat(
            plugin.get("/stores/books/invoices?includePaymentMethods=true").at("/0/paymentMethods"))
        .isEqualTo(plugin.get(methods));
  }

  @Test
  void prestaShopGetsTheOlderFormAndItsLinkLeadsToTheCheckout() {
    giveTheStore("api_version: 1");
    assertThat(plugin.get("/stores/books/payment-methods").at("/BTC/data").isObject()).isTrue();
    assertThat(plugin.get("/stores/books/payment-methods/OnChain").at("/0/cryptoCode").asText())
        .isEqualTo("BTC");
    String id = plugin.order("");
    assertThat(Client.visit(plugin.server + "/invoices/" + id).headers().firstValue("Location"))
        .hasValue("../i/" + id);
  }

  @Test
  void odooSeesTheRefundPermissionAndStillCannotRefund() {
    giveTheStore("permissions: [btcpay.store.cancreatenonapprovedpullpayments]");
    assertThat(plugin.get("/api-keys/current").at("/permissions/0").asText())
        .isEqualTo("btcpay.store.cancreatenonapprovedpullpayments:books");
    assertThat(plugin.send(Plugin.KEY, "POST", "/stores/books/invoices/x/refund", "{}").body())
        .contains("cannot refund");
  }

  @Test
  void eachKindOfRefusalIsLoggedAndShownAndNoStrangerPushesOneOut() {
    try (LogCapture logs = new LogCapture(RefusalLog.class)) {
      IntStream.range(0, 3)
          .forEach(i -> plugin.send(Plugin.KEY, "GET", "/stores/books/invoices/old" + i, ""));
      plugin.send(Plugin.KEY, "DELETE", "/api-keys/" + OTHER_KEY, "");
      plugin.send(Plugin.KEY, "POST", "/stores/books/invoices", "{'amount': 8, 'currency': 'USD'}");
      IntStream.range(0, 30)
          .forEach(i -> plugin.send("a-wrong-key-" + i, "GET", "/stores/books/path" + i, ""));

      assertThat(logs.lines().stream().filter(line -> line.contains("Store books: refused")))
          .satisfiesExactly(
              line -> assertThat(line).contains("GET /api/v1/stores/books/invoices/{id}"),
              line -> assertThat(line).contains("DELETE /api/v1/api-keys/{id}"),
              line -> assertThat(line).contains("no price in USD"),
              line ->
                  assertThat(line).contains("without a valid key").doesNotContain("a-wrong-key"));
    }
    assertThat(api.json("/v1/overview").path("store_refusals"))
        .extracting(each -> each.path("status").asInt() + " x " + each.path("count").asInt())
        .containsExactly("401 x 30", "400 x 1", "404 x 1", "404 x 3");
  }
}
