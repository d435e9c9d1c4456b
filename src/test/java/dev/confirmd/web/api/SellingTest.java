package dev.confirmd.web.api;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Map.entry;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Configs;
import dev.confirmd.testing.LiveTest;
import dev.confirmd.testing.StandIn;
import dev.confirmd.testing.Wallet;
import java.io.IOException;
import java.net.URLEncoder;
import java.net.http.HttpResponse;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Invoices with a price, a tolerance and a description, through the API. */
class SellingTest extends LiveTest {
  private static final String SPOT = "/v2/prices/BTC-EUR/spot";
  private static final String BOOK =
      "'id': 'book', 'amount': '25.00', 'currency': 'EUR', 'watch_id': 'shop'";

  private void startWith(String more) {
    start(
        Configs.base("regtest", node.address())
            + Wallet.watch("underpay_tolerance: 1%")
            + "risk: {timestamp_slack: 0s}\n"
            + shop.yaml()
            + more);
    api.awaitSyncedAt(chain.tip());
  }

  @Test
  void aRepeatGetsTheFirstPriceAlsoAfterARestartWithTheSourceGone() throws IOException {
    try (StandIn coinbase = new StandIn()) {
      String prices = "prices: {sources: [{name: coinbase, url: '" + coinbase.url() + "'}]}";
      coinbase.answer(
          SPOT, 200, "{'data': {'amount': '74653.785', 'base': 'BTC', 'currency': 'EUR'}}");
      startWith(prices);
      JsonNode first = api.invoice(BOOK);
      assertThat(first.path("amount_sats").asLong()).isEqualTo(33_488);
      assertThat(first.path("price").toString())
          .contains("\"rate\":\"74653.785\",\"sources\":[\"coinbase\"]");
      api.invoice(BOOK.replace("book", "second"));
      assertThat(coinbase.asked()).hasSize(1);

      coinbase.answer(SPOT, 500, "");
      for (String now : List.of("", prices)) {
        startWith(now);
        HttpResponse<String> again =
            api.post("/v1/invoices", "{" + BOOK.replace("25.00", "25").replace("EUR", "eur") + "}");
        assertThat(again.statusCode()).isEqualTo(200);
        assertThat(Client.parse(again.body())).isEqualTo(first);
      }
      assertThat(api.post("/v1/invoices", "{" + BOOK.replace("25.00", "26") + "}").statusCode())
          .isEqualTo(409);
      HttpResponse<String> refused =
          api.post("/v1/invoices", "{" + BOOK.replace("book", "third") + "}");
      assertThat(refused.statusCode()).isEqualTo(503);
      assertThat(refused.body()).contains("coinbase: HTTP 500");
      assertThat(
              api.invoice("'amount': '0.001', 'currency': 'BTC', 'watch_id': 'shop'")
                  .path("address")
                  .asText())
          .as("the refusal used up no address")
          .isEqualTo(Wallet.address(2).text());
    }
  }

  @Test
  void theWatchsToleranceHoldsUnlessTheInvoiceHasItsOwnAndTheForecastIsItsPayments() {
    startWith("");
    api.invoice("'id': 'lenient', 'amount_sats': 10100, 'watch_id': 'shop'");
    api.invoice(
        "'id': 'strict', 'amount_sats': 10100, 'watch_id': 'shop', 'underpay_tolerance': 0");
    mine(1, Wallet.payment(0), Wallet.payment(1));
    assertThat(shop.hears("lenient", "invoice.processing").path("forecast"))
        .isNotEmpty()
        .isEqualTo(shop.hears(Wallet.payment(0).output(0), "payment.confirmed").path("forecast"));
    assertThat(api.json("/v1/invoices/lenient").at("/forecast/median_seconds").asInt())
        .isPositive();
    mine(3);
    assertThat(shop.hears("lenient", "invoice.paid").path("due_sats").asLong()).isZero();
    JsonNode strict = api.json("/v1/invoices/strict");
    assertThat(
            Stream.of("state", "due_sats", "forecast", "checkout_url", "price")
                .map(field -> strict.path(field).asText()))
        .containsExactly("open", "100", "null", "null", "null");
    assertThat(
            api.json("/v1/payments?txid=" + Wallet.payment(1).txid())
                .findValuesAsText("invoice_id"))
        .containsExactly("strict");
  }

  @Test
  void badFieldsAreRefusedByName() {
    startWith("prices: {fixed: {EUR: 80000}}");
    Map.ofEntries(
            entry("'amount': '25'", "currency is missing"),
            entry("'currency': 'EUR'", "amount_sats is missing"),
            entry("'amount': '25', 'currency': 'EUR', 'amount_sats': 1000", "not both"),
            entry("'amount': '25', 'currency': 'USD'", "no price in USD"),
            entry("'amount': '25', 'currency': '€'", "currency: "),
            entry("'amount': '25,00', 'currency': 'EUR'", "decimal point"),
            entry("'amount': '0.01', 'currency': 'EUR'", "dust"),
            entry("'amount_sats': 1000, 'underpay_tolerance': 1", "0 to 10%"),
            entry("'amount_sats': 1000, 'underpay_tolerance': '-1%'", "0 to 10%"),
            entry("'amount_sats': 1000, 'return_url': 'javascript:alert(1)'", "http or https"),
            entry("'amount_sats': 1000, 'return_url': '//shop.example'", "http or https"),
            entry(
                "'amount_sats': 1000, 'return_url': 'https://shop.example@other.example'",
                "without a user"),
            entry("'amount_sats': 1000, 'description': 'a\\u0000b'", "control character"),
            entry("'amount_sats': 1000, 'description': '" + "x".repeat(501) + "'", "over 500"))
        .forEach(
            (fields, words) -> {
              HttpResponse<String> reply =
                  api.post("/v1/invoices", "{'watch_id': 'shop', " + fields + "}");
              assertThat(reply.statusCode() + " " + reply.body()).startsWith("400").contains(words);
            });
    assertThat(api.json("/v1/invoices").path("items")).isEmpty();
  }

  @Test
  void aCurrencyThatIsNotTradedIsRefusedForGood() throws IOException {
    try (StandIn bitstamp = new StandIn()) {
      bitstamp.answer("/api/v2/ticker/btcusd/", 200, "{'last': '81000'}");
      startWith("prices: {sources: [{name: bitstamp, url: '" + bitstamp.url() + "'}]}");
      HttpResponse<String> refused = api.post("/v1/invoices", "{" + BOOK + "}");

      assertThat(refused.statusCode() + " " + refused.body())
          .startsWith("400")
          .contains("no price source trades EUR");
    }
  }

  @Test
  void aSearchTakesItsTextAsItStands() {
    startWith("");
    api.invoice(
        "'id': 'a_1', 'amount_sats': 1000, 'watch_id': 'shop', 'description': '50% off Ärmel'");
    api.invoice("'id': 'AB1', 'amount_sats': 1000, 'watch_id': 'shop'");
    Map.of(
            "a_1",
            List.of("a_1"),
            "ab1",
            List.of("AB1"),
            "%",
            List.of("a_1"),
            "OFF Är",
            List.of("a_1"),
            Wallet.address(1).text(),
            List.of("AB1"),
            "' OR 1=1 --",
            List.<String>of())
        .forEach(
            (text, ids) ->
                assertThat(
                        api.json("/v1/invoices?search=" + URLEncoder.encode(text, UTF_8))
                            .findValuesAsText("id"))
                    .as(text)
                    .isEqualTo(ids));
  }
}
