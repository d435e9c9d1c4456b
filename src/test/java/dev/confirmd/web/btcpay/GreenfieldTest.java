package dev.confirmd.web.btcpay;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.ImmutableMultiset;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Configs;
import dev.confirmd.testing.Programs;
import dev.confirmd.testing.Skip;
import dev.confirmd.testing.Slow;
import dev.confirmd.testing.Wallet;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** The routes, their credentials and their refusals. */
@Slow
class GreenfieldTest extends StoreTest {
  private static final String ORDER = "{'amount': '8', 'currency': 'EUR'%s}";

  /** Each route, and a permission that opens it alone among those that the test tries. */
  private static final Map<String, String> NEEDS =
      ImmutableMap.<String, String>builder()
          .put("GET /api-keys/current", "")
          .put("GET /server/info", "")
          .put("GET /stores", "canviewstoresettings")
          .put("GET /stores/{store}", "canviewstoresettings")
          .put("GET /stores/{store}/payment-methods", "canviewstoresettings")
          .put("GET /stores/{store}/payment-methods/OnChain", "canviewstoresettings")
          .put("GET /stores/{store}/payment-methods/LightningNetwork", "canviewstoresettings")
          .put("GET /stores/{store}/rates", "canviewstoresettings")
          .put("DELETE /stores/{store}/invoices/{id}", "canmodifyinvoices")
          .put("DELETE /invoices/{id}", "canmodifyinvoices")
          .put("POST /stores/{store}/invoices/{id}/unarchive", "canmodifyinvoices")
          .put("POST /invoices/{id}/unarchive", "canmodifyinvoices")
          .put("GET /stores/{store}/webhooks", "webhooks")
          .put("POST /stores/{store}/webhooks", "webhooks")
          .put("GET /stores/{store}/webhooks/{id}", "webhooks")
          .put("PUT /stores/{store}/webhooks/{id}", "webhooks")
          .put("DELETE /stores/{store}/webhooks/{id}", "webhooks")
          .put("GET /stores/{store}/invoices", "canviewinvoices")
          .put("POST /stores/{store}/invoices", "cancreateinvoice")
          .put("GET /stores/{store}/invoices/{id}", "canviewinvoices")
          .put("GET /invoices/{id}", "canviewinvoices")
          .put("GET /stores/{store}/invoices/{id}/payment-methods", "canviewinvoices")
          .put("GET /invoices/{id}/payment-methods", "canviewinvoices")
          .put("PUT /stores/{store}/invoices/{id}", "canmodifyinvoices")
          .put("PUT /invoices/{id}", "canmodifyinvoices")
          .put("POST /stores/{store}/invoices/{id}/status", "canmodifyinvoices")
          .put("POST /invoices/{id}/status", "canmodifyinvoices")
          .buildOrThrow();

  private String outcome(String key, String route, String body) {
    HttpResponse<String> reply =
        plugin.send(key, route.replaceFirst(" .*", ""), route.replaceFirst("\\S+ ", ""), body);
    return reply.statusCode() + " " + reply.body();
  }

  @Test
  void aKeyOpensItsOwnStoreAsFarAsItsPermissionsGoAndNothingElse() {
    assertThat(GreenfieldRoutes.all(null).names())
        .map(route -> route.replace(GreenfieldRoutes.ROOT, ""))
        .containsExactlyInAnyOrderElementsOf(NEEDS.keySet());
    String invoice = plugin.order("");
    String hook = plugin.register();
    String mark = "{'status': 'Invalid', 'url': 'https://toys.example'}";
    yaml =
        yaml.replace(
            "}]}",
            "}, {id: till, watch_id: shop, api_key: a-key-that-only-sells, permissions: btcpay.store.cancreateinvoice}]}");
    restart();
    NEEDS.forEach(
        (route, permission) -> {
          String named = route.replace("{id}", route.contains("webhooks") ? hook : invoice);
          for (String key : List.of("", "wrong", Configs.TOKEN)) {
            assertThat(outcome(key, named.replace("{store}", "books"), mark))
                .startsWith("401")
                .contains("unauthenticated");
          }
          assertThat(
                  outcome(
                      "a-key-that-only-sells",
                      named.replace("{store}", "till"),
                      ORDER.formatted("")))
              .as(route)
              .startsWith(permission.matches("|cancreateinvoice") ? "200" : "403");
          if (route.contains("{store}")) {
            assertThat(outcome(OTHER_KEY, named.replace("{store}", "books"), mark))
                .as(route)
                .startsWith("403")
                .contains("missing-permission");
          }
          if (route.contains("{id}")) {
            assertThat(outcome(OTHER_KEY, named.replace("{store}", "toys"), mark))
                .as(route)
                .startsWith("404")
                .contains("-not-found");
          }
        });
    assertThat(
            Stream.of("invoices", "webhooks")
                .map(list -> outcome(OTHER_KEY, "GET /stores/toys/" + list, "")))
        .containsOnly("200 []");
    assertThat(new Client(api.address(), Plugin.KEY).get("/v1/invoices").statusCode())
        .isEqualTo(401);
    assertThat(new Client(plugin.server, Plugin.KEY).get("/v1/invoices").statusCode())
        .isEqualTo(404);
    assertThat(outcome("", "GET /health", "")).isEqualTo("200 {\"synchronized\":true}");
  }

  @Test
  void wooCommercesSettingsSaveAndTheStatusPageSaysWhatIsMissing() {
    assertThat(plugin.get("/api-keys/current").path("permissions"))
        .extracting(JsonNode::asText)
        .containsExactlyInAnyOrder(
            "btcpay.store.canviewinvoices:books",
            "btcpay.store.cancreateinvoice:books",
            "btcpay.store.canviewstoresettings:books",
            "btcpay.store.canmodifyinvoices:books",
            "btcpay.store.webhooks.canmodifywebhooks:books");
    assertThat(plugin.get("/server/info").toString())
        .contains("\"version\":\"2.0.0\"", "\"fullySynched\":true");
    assertThat(plugin.get("/stores").findValuesAsText("id")).containsExactly("books");
    assertThat(plugin.get("/stores/books/payment-methods").findValuesAsText("paymentMethodId"))
        .containsExactly("BTC-CHAIN");
    assertThat(api.json("/v1/overview").path("warnings").toString())
        .contains(
            "store books has no webhook", "No notice tells you of a revocation in the store books");

    String hook = "/stores/books/webhooks/" + plugin.register();
    yaml += "\nnotices: [{ntfy: 'http://127.0.0.1:1/topic'}]";
    restart();
    assertThat(api.json("/v1/overview").path("warnings").toString()).doesNotContain("books");
    assertThat(plugin.get(hook).toString()).contains(plugin.url()).doesNotContain("secret");
    assertThat(
            plugin
                .call(
                    "PUT",
                    hook,
                    "{'enabled': false, 'secret': null, 'url': '" + plugin.url() + "'}")
                .at("/authorizedEvents/everything")
                .asBoolean())
        .isTrue();
    assertThat(api.json("/v1/overview").path("warnings").toString())
        .contains("store books has no webhook");
    plugin.call("DELETE", hook, "");
    assertThat(plugin.get("/stores/books/webhooks")).isEmpty();
  }

  @Test
  void itsInvoicesAreOrdinaryOnesAndCanBeListed() {
    String first =
        plugin.order(
            ", 'paymentTolerance': 2.5, 'monitoringMinutes': 60, 'redirectURL': 'https://shop.example/?route=a|b&i={InvoiceId}&o={OrderId}'");
    JsonNode own = api.json("/v1/invoices/" + first);
    assertThat(
            Stream.of(
                    "store_id",
                    "amount_sats",
                    "description",
                    "confirm_within",
                    "underpay_tolerance",
                    "return_url",
                    "checkout_url")
                .map(field -> own.path(field).asText()))
        .containsExactly(
            "books",
            "10000",
            "Order 14",
            "3600",
            "0.025",
            "https://shop.example/?route=a%7Cb&i=" + first + "&o=14",
            "http://" + plugin.server + "/i/" + first);
    JsonNode theirs = plugin.get("/invoices/" + first);
    assertThat(theirs.path("expirationTime").asLong() - theirs.path("createdTime").asLong())
        .isEqualTo(900);
    assertThat(Client.visit(theirs.path("checkoutLink").asText()).body())
        .contains("8.00 EUR", Wallet.address(0).text());

    String second = plugin.order("");
    String third =
        plugin
            .call(
                "POST",
                "/stores/books/invoices",
                "{'amount': 1000, 'currency': 'SATS', 'metadata': [], 'checkout': null, 'receipt': {}}")
            .path("id")
            .asText();
    String metadata = "{\"z\":1.50,\"orderId\":15,\"a\":[\"é\"]}";
    assertThat(
            plugin
                .send(Plugin.KEY, "PUT", "/invoices/" + third, "{'metadata': " + metadata + "}")
                .body())
        .contains(metadata);
    plugin.call("POST", "/invoices/" + second + "/status", "{'status': 'Invalid'}");
    Map.of(
            "",
            List.of(third, second, first),
            "?orderId=14",
            List.of(second, first),
            "?orderId=15&orderId=16",
            List.of(third),
            "?status=New&status=Settled",
            List.of(third, first),
            "?skip=1&take=1",
            List.of(second),
            "?endDate=5",
            List.<String>of())
        .forEach(
            (query, ids) ->
                assertThat(plugin.get("/stores/books/invoices" + query).findValuesAsText("id"))
                    .as(query)
                    .isEqualTo(ids));
  }

  @Test
  void whatIsLeftOutOrOutOfBoundsIsRefusedInBtcpaysForms() {
    String create = "POST /stores/books/invoices";
    List.of(
            List.of(
                create,
                ORDER.formatted(", 'checkout': {'paymentTolerance': 100}"),
                "422 [{\"path\":\"checkout.paymentTolerance\""),
            List.of(
                create,
                ORDER.formatted(", 'checkout': {'paymentMethods': ['BTC-LN']}"),
                "422 [{\"path\":\"checkout.paymentMethods\""),
            List.of(
                create,
                ORDER.formatted(", 'checkout': {'redirectURL': 'javascript:1'}"),
                "422 [{\"path\":\"checkout.redirectURL\""),
            List.of(
                create,
                ORDER.formatted(", 'checkout': {'expirationMinutes': -1}"),
                "422 [{\"path\":\"checkout.expirationMinutes\""),
            List.of(
                create,
                ORDER.formatted(", 'metadata': {'a': '" + "x".repeat(5_000) + "'}"),
                "422 [{\"path\":\"metadata\""),
            List.of(
                create,
                ORDER.formatted(", 'more': '" + "x".repeat(20_000) + "'"),
                "413 {\"code\":\"generic-error\""),
            List.of(create, "{'amount': null, 'currency': 'EUR'}", "422 [{\"path\":\"amount\""),
            List.of(
                create, "{'amount': '8', 'currency': 'USD'}", "400 {\"code\":\"generic-error\""),
            List.of(create, "{'amount", "400 {\"code\":\"generic-error\""),
            List.of("POST /stores/books/invoices/x/refund", "{}", "cannot refund"),
            List.of("POST /stores/books/pull-payments", "{}", "cannot refund"),
            List.of("GET /stores/books/lightning/BTC/info", "", "no Lightning"),
            List.of("GET /users/me", "", "404 {\"code\":\"not-found\""))
        .forEach(
            row -> assertThat(outcome(Plugin.KEY, row.get(0), row.get(1))).contains(row.get(2)));
    assertThat(api.json("/v1/invoices").path("items")).isEmpty();
    assertThat(Client.visit(plugin.server + "/api-keys/authorize?permissions=a").body())
        .contains("\"code\"", "no key wizard");
    assertThat(Client.visit(plugin.server + "/modal/btcpay.js").body())
        .contains("\"code\"", "no modal");
    for (String url :
        List.of(
            "https://toys.example.net/", "http://toys.example/", "https://toys.example:8443/")) {
      assertThat(outcome(OTHER_KEY, "POST /stores/toys/webhooks", "{'url': '" + url + "'}"))
          .startsWith("422")
          .contains("shop_url");
    }
  }

  @Test
  void changesAreLimitedAndReadsGoOn() {
    List<String> outcomes =
        IntStream.range(0, 121)
            .mapToObj(
                i ->
                    outcome(
                            Plugin.KEY,
                            "POST /stores/books/webhooks",
                            "{'url': 'http://127.0.0.1:1/" + i + "'}")
                        .substring(0, 3))
            .toList();
    assertThat(ImmutableMultiset.copyOf(outcomes)).hasToString("[200 x 20, 400 x 100, 429]");
    assertThat(plugin.get("/stores/books/webhooks")).hasSize(20);
    assertThat(outcome(OTHER_KEY, "POST /stores/toys/invoices", ORDER.formatted("")))
        .startsWith("200");
  }

  @Test
  void aThirdPartysClientMakesAndReadsAnInvoice() throws IOException {
    Path folder = Path.of("src/test/node");
    if (!Files.exists(folder.resolve("node_modules"))) {
      Skip.because("run npm ci in " + folder);
    }
    JsonNode read =
        Client.parse(
            Programs.run(
                "",
                Programs.find("install Node.js", "node"),
                folder.resolve("greenfield.js"),
                "http://" + plugin.server,
                Plugin.KEY,
                "books"));
    assertThat(Stream.of("status", "amount", "currency").map(field -> read.path(field).asText()))
        .containsExactly("New", "12.50", "EUR");
    assertThat(api.json("/v1/invoices/" + read.path("id").asText()).path("amount_sats").asLong())
        .isEqualTo(15_625);
  }
}
