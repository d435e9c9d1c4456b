package dev.confirmd.web.api;

import static java.nio.charset.StandardCharsets.US_ASCII;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.node.TextNode;
import com.networknt.schema.SchemaRegistry;
import com.networknt.schema.SpecificationVersion;
import dev.confirmd.app.demo.LoopbackNode;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.ledger.event.EventType;
import dev.confirmd.store.DataFolder;
import dev.confirmd.store.Store;
import dev.confirmd.store.outbox.Deliveries;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Configs;
import dev.confirmd.testing.LiveTest;
import dev.confirmd.testing.Paper;
import dev.confirmd.testing.Slow;
import dev.confirmd.testing.Told;
import dev.confirmd.testing.Wait;
import dev.confirmd.testing.Wallet;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.http.HttpResponse;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.condition.DisabledIfSystemProperty;

/** The routes that change things. Every reply here is also held against {@code /openapi.json}. */
@Slow
class ShopApiTest extends LiveTest {
  private static final SchemaRegistry SCHEMAS =
      SchemaRegistry.withDefaultDialect(SpecificationVersion.DRAFT_2020_12);
  private static final String NEW_WATCH =
      "{'id': 'shop', 'descriptor': '" + Wallet.DESCRIPTOR + "', 'gap_limit': 5}";

  private final Set<String> operationsCalled = new HashSet<>();

  /**
   * Sends a body in which ' stands for ", checks the status and the schema, and returns the reply.
   */
  private JsonNode call(int status, String method, String path, String body) {
    HttpResponse<String> response = api.start(method, path, body.replace('\'', '"')).join();
    assertThat(response.statusCode()).as(response.body()).isEqualTo(status);
    JsonNode document = api.json("/openapi.json");
    String route =
        document.path("paths").properties().stream()
            .map(Map.Entry::getKey)
            .filter(known -> path.matches(known.replace("{id}", "[^/]+") + "(\\?.*)?"))
            .findFirst()
            .orElseThrow();
    JsonNode operation = document.path("paths").path(route).path(method.toLowerCase(Locale.ROOT));
    operationsCalled.add(operation.path("operationId").asText());
    JsonNode described =
        status >= 400
            ? document.at(operation.at("/responses/default/$ref").asText().substring(1))
            : operation.at("/responses/" + status);
    assertThat(described.has("description"))
        .as("%s %s describes %s", method, route, status)
        .isTrue();
    if (status == 204) {
      return described;
    }
    String type =
        response.headers().firstValue("Content-Type").orElseThrow().replaceFirst(";.*", "");
    JsonNode reply =
        type.endsWith("json") ? Client.parse(response.body()) : new TextNode(response.body());
    assertFits(reply, described.path("content").get(type), document);
    if (status < 400 && !body.isEmpty()) {
      assertFits(
          Client.parse(body.replace('\'', '"')),
          operation.at("/requestBody/content/application~1json"),
          document);
    }
    return reply;
  }

  private static void assertFits(JsonNode value, JsonNode content, JsonNode document) {
    ObjectNode schema = content.path("schema").deepCopy();
    schema.set("components", closed(document.path("components").deepCopy()));
    assertThat(SCHEMAS.getSchema(schema).validate(value)).as("%s", value).isEmpty();
  }

  /** The document leaves room for later fields. Here, a field that it lacks is a fault. */
  private static JsonNode closed(JsonNode node) {
    if (node.has("properties")) {
      ((ObjectNode) node).put("additionalProperties", false);
    }
    node.forEach(ShopApiTest::closed);
    return node;
  }

  private JsonNode get(String path) {
    return call(200, "GET", path, "");
  }

  private String refusal(int status, String path, String body) {
    return call(status, "POST", path, body).path("detail").asText();
  }

  @Test
  void repeatingAWatchWithTheWalletsAddressClearsItsDoubt() {
    startInSync();
    String doubted = "{'id': 'shop', 'descriptor': '" + Wallet.DESCRIPTOR + "'%s}";
    assertThat(call(201, "POST", "/v1/watches", doubted.formatted("")).path("warnings")).hasSize(1);
    String order = "{'id': 'order', 'amount_sats': 1000, 'watch_id': 'shop'}";
    assertThat(call(201, "POST", "/v1/invoices", order).path("warnings").toString())
        .contains("master key");
    assertThat(call(200, "POST", "/v1/invoices", order).path("warnings")).hasSize(1);
    assertThat(get("/v1/overview").at("/warnings/0/watch_id").asText()).isEqualTo("shop");
    assertThat(
            refusal(
                400,
                "/v1/watches",
                doubted.formatted(", 'first_address': '" + Coins.TILL.text() + "'")))
        .contains("no reading of it has first_address");

    call(
        200,
        "POST",
        "/v1/watches",
        doubted.formatted(", 'first_address': '" + Wallet.address(3).text() + "'"));
    startInSync();

    assertThat(call(200, "POST", "/v1/watches", doubted.formatted("")).path("warnings")).isEmpty();
    assertThat(get("/v1/invoices/order").path("warnings")).isEmpty();
    assertThat(get("/v1/overview").path("warnings")).isEmpty();
  }

  @Test
  void onlyAnAddressClearsADoubtAndALaterExportIsTheSameWatch() {
    startInSync();
    String stored =
        call(201, "POST", "/v1/watches", "{'id': 'a', 'descriptor': '" + Wallet.ACCOUNT_TPUB + "'}")
            .path("descriptor")
            .asText();
    assertThat(
            call(200, "POST", "/v1/watches", "{'id': 'a', 'descriptor': '" + stored + "'}")
                .path("warnings"))
        .hasSize(1);

    String list =
        "{'id': 'b', 'descriptor': [{'desc': '" + Wallet.DESCRIPTOR + "', 'next_index': %s}]}";
    call(201, "POST", "/v1/watches", list.formatted(3));
    assertThat(call(200, "POST", "/v1/watches", list.formatted(4)).path("next_index").asInt())
        .isEqualTo(3);
  }

  @Test
  void aWatchShowsEachWarningForAsLongAsItApplies() {
    startInSync();
    call(201, "POST", "/v1/watches", NEW_WATCH);
    call(
        201,
        "POST",
        "/v1/watches",
        "{'id': 'one', 'since_height': 3, 'address': '" + Wallet.address(1).text() + "'}");
    startInSync();
    assertThat(get("/v1/watches/one").path("warnings").toString())
        .contains("older watch shop", "above the tip");

    call(204, "DELETE", "/v1/watches/shop", "");
    mine(1);
    assertThat(get("/v1/watches/one").path("warnings")).isEmpty();
  }

  @Test
  void anExportMayBeJsonInARequestButNeverAFilesName() {
    startInSync();
    assertThat(
            call(
                    201,
                    "POST",
                    "/v1/watches",
                    "{'descriptor': {'ExtPubKey': '" + Wallet.ACCOUNT_TPUB + "'}}")
                .path("first_address")
                .asText())
        .isEqualTo(Wallet.address(0).text());
    assertThat(refusal(400, "/v1/watches", "{'descriptor_file': 'confirmd.yaml'}"))
        .contains("unknown key");
  }

  @Test
  void everyOperationAnswersAsDescribed() throws IOException {
    start(
        settings(node.address())
            + shop.yaml()
            + "prices: {fixed: {EUR: 80000}}\ncheckout: {listen: '127.0.0.1:0'}");
    api.awaitSyncedAt(chain.tip());
    call(
        201,
        "POST",
        "/v1/invoices",
        "{'amount': '25.00', 'currency': 'EUR', 'address': '"
            + Coins.KIOSK.text()
            + "', 'underpay_tolerance': '1%', 'description': 'A book', 'return_url': 'https://shop.example/'}");
    assertThat(call(201, "POST", "/v1/watches", NEW_WATCH).path("first_address").asText())
        .isEqualTo(Wallet.address(0).text());
    JsonNode invoice =
        call(
            201,
            "POST",
            "/v1/invoices",
            "{'id': 'café', 'amount_sats': 10000, 'watch_id': 'shop', 'expires_in': '15m', 'metadata': {'note': '<b>\\n'}}");
    assertThat(invoice.path("uri").asText())
        .isEqualTo("bitcoin:" + Wallet.address(0).text() + "?amount=0.0001");
    assertThat(
            Duration.between(
                Instant.parse(invoice.path("created_at").asText()),
                Instant.parse(invoice.path("expires_at").asText())))
        .hasMinutes(15);
    node.relay(PAY);
    mine(4, Wallet.payment(0));
    assertThat(shop.hears("café", "invoice.paid").at("/metadata/note").asText()).isEqualTo("<b>\n");
    reorganise(4);
    shop.hears("café", "invoice.revoked");
    api.awaitSyncedAt(chain.tip());

    Stream.of(
            "/healthz",
            "/readyz",
            "/metrics",
            "/openapi.json",
            "/v1/status",
            "/v1/overview",
            "/v1/payments",
            "/v1/payments.csv?from=2020-01-01",
            "/v1/payments?txid=" + PAY.txid(),
            "/v1/payments/" + ID,
            "/v1/watches",
            "/v1/invoices?state=processing&watch_id=shop",
            "/v1/events",
            "/v1/deliveries",
            "/v1/blocks/" + chain.height() + "/history",
            "/v1/risk?z=1&q=0.1&t=1m&model=history&attacker_hash_rate=added&before=1m,2m",
            "/v1/risk?z=1&q=0.1")
        .forEach(this::get);
    assertThat(get("/v1/risk?z=3&q=0.1&t=25m").path("risk").asDouble())
        .isCloseTo(Paper.risk(3, 0.1, 1500), within(1e-12));
    assertThat(get("/v1/invoices/caf%C3%A9").at("/payments/0").asText())
        .isEqualTo(get("/v1/payments?invoice_id=caf%C3%A9").at("/items/0/id").asText())
        .isEqualTo(Wallet.payment(0).output(0).toString());
    assertThat(get("/v1/watches/shop").path("next_index").asInt()).isEqualTo(1);
    assertThat(get("/v1/invoices?attention=true").findValuesAsText("attention"))
        .containsExactly("revoked");
    assertThat(get("/v1/invoices/caf%C3%A9/events?limit=1").at("/items/0/type").asText())
        .isEqualTo("invoice.revoked");
    assertThat(get("/v1/invoices?cause=revoked").path("items")).hasSize(1);
    assertThat(
            Stream.of("cause=late", "order_id=none")
                .map(filter -> get("/v1/invoices?" + filter).path("items").size()))
        .containsOnly(0);
    assertThat(refusal(409, "/v1/invoices/caf%C3%A9/resolve", "{'attention': 'overpaid'}"))
        .contains("changed to revoked");
    assertThat(
            call(200, "POST", "/v1/invoices/caf%C3%A9/resolve", "{'note': 'Held'}")
                .at("/resolution/note")
                .asText())
        .isEqualTo("Held");
    assertThat(call(200, "POST", "/v1/invoices/caf%C3%A9/resolve", "").path("attention").isNull())
        .isTrue();
    assertThat(get("/v1/invoices?attention=true").path("items")).isEmpty();
    assertThat(call(200, "POST", "/v1/invoices/caf%C3%A9/cancel", "").path("cancelled").asBoolean())
        .isTrue();
    Stream.of("resolve", "cancel")
        .forEach(action -> call(404, "POST", "/v1/invoices/none/" + action, ""));
    String customer = "{'id': 'ann', 'watch_id': 'shop', 'metadata': {'tier': 2}}";
    ObjectNode address = (ObjectNode) call(201, "POST", "/v1/addresses", customer);
    assertThat(address.path("address").asText()).isEqualTo(Wallet.address(1).text());
    assertThat(call(200, "POST", "/v1/addresses", customer)).isEqualTo(address);
    assertThat(address.remove("warnings")).isEmpty();
    assertThat(
            List.of(
                get("/v1/addresses/ann"),
                get("/v1/addresses?watch_id=shop&address=" + Wallet.address(1).text())
                    .at("/items/0")))
        .containsOnly(address);
    assertThat(refusal(409, "/v1/addresses", customer.replace("2", "3")))
        .contains("different request");
    assertThat(refusal(400, "/v1/addresses", "{'watch_id': 'shop'}")).contains("id is missing");
    call(404, "GET", "/v1/addresses/bob", "");
    mine(1, Wallet.payment(1));
    assertThat(get("/v1/payments?address_id=ann").path("items"))
        .singleElement()
        .matches(payment -> payment.at("/metadata/tier").asInt() == 2);
    assertThat(get("/v1/payments.csv").asText()).contains(",own,address_id,", ",false,ann,");
    call(202, "POST", "/v1/watches/shop/rescan", "{'from_height': 1}");
    call(202, "POST", "/v1/events/" + api.events().get(0).path("id").asText() + "/redeliver", "");
    assertThat(call(200, "POST", "/v1/webhooks/shop/test", "").path("delivered").asBoolean())
        .isTrue();
    call(204, "DELETE", "/v1/watches/shop", "");
    call(404, "GET", "/v1/watches/shop", "");

    JsonNode document = api.json("/openapi.json");
    assertThat(operationsCalled).hasSameElementsAs(document.findValuesAsText("operationId"));
    assertThat(document.at("/components/schemas/Event/properties/type/enum"))
        .extracting(JsonNode::asText)
        .hasSameElementsAs(Arrays.stream(EventType.values()).map(EventType::id).toList());
  }

  @Test
  void aRepeatIs200AndAClashIs409() {
    startInSync();
    call(201, "POST", "/v1/watches", NEW_WATCH);
    call(200, "POST", "/v1/watches", NEW_WATCH.replace("/0/*", "/<0;1>/*"));
    call(
        200,
        "POST",
        "/v1/watches",
        "{'id': 'till', 'address': 'bitcoin:"
            + Coins.TILL.text().toUpperCase(Locale.ROOT)
            + "?amount=1'}");
    assertThat(refusal(409, "/v1/watches", NEW_WATCH.replace("5}", "6}")))
        .contains("other settings");
    assertThat(refusal(409, "/v1/watches", NEW_WATCH.replace("shop", "twin")))
        .contains("same addresses");
    call(409, "DELETE", "/v1/watches/till", "");

    JsonNode first =
        call(
            201,
            "POST",
            "/v1/invoices",
            "{'id': 'a', 'amount_sats': 1000, 'watch_id': 'shop', 'metadata': {'x': 1.50, 'y': 2}}");
    startInSync();
    assertThat(
            call(
                200,
                "POST",
                "/v1/invoices",
                "{'metadata': {'y': 2, 'x': 1.50}, 'watch_id': 'shop', 'amount_sats': 1000, 'expires_in': 3600, 'id': 'a'}"))
        .isEqualTo(first);
    assertThat(refusal(409, "/v1/invoices", "{'id': 'a', 'amount_sats': 1001, 'watch_id': 'shop'}"))
        .contains("different request");
    assertThat(
            refusal(
                409,
                "/v1/invoices",
                "{'amount_sats': 1000, 'address': '" + first.path("address").asText() + "'}"))
        .contains("one invoice ever");
  }

  @Test
  void theFirstInvoiceWaitsForTheFirstSyncAndLaterOnesDoNot() throws IOException {
    int port = node.address().port();
    node.close();
    start(settings(node.address()));
    String order = "{'amount_sats': 1000, 'watch_id': 'till', 'confirm_within': '2h'}";
    assertThat(refusal(503, "/v1/invoices", order)).contains("yet to catch up");

    CompletableFuture<HttpResponse<String>> waiting =
        api.start("POST", "/v1/invoices", order.replace('\'', '"'));
    node = new LoopbackNode(Network.REGTEST, chain, port);

    assertThat(Client.parse(waiting.join().body()).path("confirm_within").asText())
        .isEqualTo("7200");
    node.close();
    start(settings(node.address()));
    call(201, "POST", "/v1/invoices", order.replace("till", "kiosk").replace("'2h'", "0"));
  }

  @Test
  void theReadTokenCannotWrite() {
    start(settings(node.address()).replace("token:", "read_token: reader, token:") + shop.yaml());
    api = new Client(api.address(), "reader");

    Stream.of(
            "/v1/watches",
            "/v1/invoices",
            "/v1/watches/till/rescan",
            "/v1/events/x/redeliver",
            "/v1/webhooks/shop/test")
        .forEach(path -> call(403, "POST", path, NEW_WATCH));
    call(403, "DELETE", "/v1/watches/till", "");
    assertThat(
            api.start(
                    "GET",
                    "/v1/watches",
                    NEW_WATCH.replace('\'', '"'),
                    "X-HTTP-Method-Override",
                    "POST")
                .join()
                .statusCode())
        .isEqualTo(403);
    assertThat(get("/v1/watches").path("items")).hasSize(3);
  }

  @Test
  void badBodiesAreRefusedWithTheirCause() {
    startInSync();
    String invoice = "{'watch_id': 'till', 'amount_sats': 1000, ";
    Map.ofEntries(
            Map.entry("", "amount_sats is missing"),
            Map.entry("[]", "must be a JSON object"),
            Map.entry("amount_sats=1000", "not valid JSON"),
            Map.entry("{'watch_id': 'till', 'amount_sats': 0.001}", "not a whole number"),
            Map.entry("{'watch_id': 'till', 'amount_sat': 1000}", "did you mean 'amount_sats'"),
            Map.entry("{'watch_id': 'absent', 'amount_sats': 1000}", "no watch has the id"),
            Map.entry("{'amount_sats': 1000}", "either an address"),
            Map.entry(invoice + "'amount_sats': 1}", "repeats a key"),
            Map.entry(invoice + "'expires_in': '60'}", "no unit"),
            Map.entry(invoice + "'policy': 'lax'}", "choose from default"),
            Map.entry(invoice + "'id': 'a\\nb'}", "cannot be an id"),
            Map.entry(invoice + "'metadata': {'a': '\\ud800'}}", "surrogate"),
            Map.entry(
                invoice + "'metadata': {'a': '" + "x".repeat(4089) + "'}}", "over 4096 bytes"),
            Map.entry(invoice + "'metadata': " + "[".repeat(32), "nested over 32"))
        .forEach((body, cause) -> assertThat(refusal(400, "/v1/invoices", body)).contains(cause));
    assertThat(refusal(400, "/v1/watches", NEW_WATCH.replace("5}", "100001}")))
        .contains("to 100000");
    assertThat(refusal(400, "/v1/watches/till/rescan", "{'from_height': 2}"))
        .contains("above the tip");
    assertThat(call(400, "GET", "/v1/risk?z=100001&q=0.1", "").path("detail").asText())
        .contains("to 100000");
    assertThat(refusal(400, "/v1/events/x/redeliver", "{'webhook_id': 'shop'}"))
        .contains("takes no body");
    assertThat(
            call(201, "POST", "/v1/watches", NEW_WATCH.replace("}", ", 'since_height': 9}"))
                .path("warnings")
                .toString())
        .contains("above the tip");
    assertThat(get("/v1/invoices").path("items")).isEmpty();
    call(201, "POST", "/v1/invoices", invoice + "'metadata': {'a': '" + "x".repeat(4088) + "'}}");
  }

  @Test
  void aBodyPastTheLimitIsRefusedUnread() throws IOException {
    startInSync();
    try (Socket socket = new Socket(InetAddress.getLoopbackAddress(), daemon.address().port())) {
      socket
          .getOutputStream()
          .write(
              ("POST /v1/invoices HTTP/1.1\r\nHost: x\r\nAuthorization: Bearer "
                      + Configs.TOKEN
                      + "\r\nContent-Length: 1048577\r\n\r\n{")
                  .getBytes(US_ASCII));

      assertThat(new String(socket.getInputStream().readNBytes(12), US_ASCII))
          .isEqualTo("HTTP/1.1 413");
    }
  }

  @Test
  @DisabledIfSystemProperty(
      named = "store",
      matches = "postgres",
      disabledReason = "it searches SQLite's file")
  void aPrivateKeyIsNeverEchoedOrStoredWhereverItIsPut() throws IOException {
    startInSync();
    String tail = Wallet.TPRV.substring(70);
    for (String body :
        List.of(
            "{'descriptor': 'wpkh(KEY/0/*)'}",
            "{'address': 'KEY'}",
            "{'descriptor': KEY}",
            "{'KEY': 1}",
            NEW_WATCH.replace("shop", "KEY"),
            NEW_WATCH.replace("5}", "'KEY'}"))) {
      assertThat(refusal(400, "/v1/watches", body.replace("KEY", Wallet.TPRV)))
          .doesNotContain(tail);
    }
    daemon.close();

    assertThat(Files.readString(folder.resolve("data/confirmd.db"), StandardCharsets.ISO_8859_1))
        .doesNotContain(tail);
  }

  @Test
  void anEventIsSentAgainOnRequestUnlessItWasTakenBack() {
    startInSync();
    mine(4, PAY);
    shop.hears(ID, "payment.safe");
    String safe =
        api.events().stream()
            .filter(event -> Told.type(event).equals("payment.safe"))
            .findFirst()
            .orElseThrow()
            .path("id")
            .asText();
    Wait.until(
        "it is recorded",
        () -> get("/v1/deliveries?state=delivered&event_id=" + safe).path("items").size() == 1);

    call(202, "POST", "/v1/events/" + safe + "/redeliver?webhook_id=shop", "");
    Wait.until("it comes again", () -> Told.data(shop.taken(), ID, "payment.safe").size() == 2);
    reorganise(4);
    shop.hears(ID, "payment.revoked");

    assertThat(refusal(409, "/v1/events/" + safe + "/redeliver", "")).contains("taken back");
  }

  @Test
  void aDeliveryThatWasGivenUpStaysListedLetsTheNextGoAndCanBeSentAgain() {
    shop.answerWith(event -> 500);
    startInSync();
    mine(1, PAY);
    daemon.close();
    try (DataFolder data = DataFolder.open(folder.resolve("data"));
        Store store = openStore(data)) {
      Deliveries deliveries = store.tables().deliveries();
      Deliveries.Due first =
          deliveries.due(List.of("shop"), Instant.now().plusSeconds(60), true, 10).get(0);
      Deliveries.Attempt failure =
          new Deliveries.Attempt(
              first, Instant.now().minus(Duration.ofDays(3)), false, "HTTP 500", Instant.now());
      for (int i = 0; i < 400; i++) {
        deliveries.record(List.of(failure));
      }
    }
    // The first attempt may have been the daemon's own, just now, so three days pass for it as
    // well.
    realClockAhead = Duration.ofDays(3);
    shop.answerWith(event -> Told.type(event).equals("payment.seen") ? 500 : 204);
    startInSync();
    shop.hears(ID, "payment.confirmed");
    JsonNode failed = get("/v1/deliveries?state=failed").at("/items/0");
    assertThat(failed.path("type").asText() + " " + failed.path("last_outcome").asText())
        .isEqualTo("payment.seen HTTP 500");

    shop.answerWith(event -> 204);
    call(202, "POST", "/v1/events/" + failed.path("event_id").asText() + "/redeliver", "");

    shop.hears(ID, "payment.seen");
  }

  @Test
  void historicalPaymentsReachTheShopOnlyWhenAskedFor() {
    startInSync();
    mine(1, Wallet.payment(0));
    mine(1, Wallet.payment(1));
    call(201, "POST", "/v1/watches", NEW_WATCH.replace("}", ", 'since_height': 3}"));
    api.awaitState(Wallet.payment(1).output(0), "confirming");
    assertThat(get("/v1/deliveries").path("items")).isEmpty();

    call(202, "POST", "/v1/watches/shop/rescan", "{'from_height': 0, 'notify': true}");

    assertThat(
            shop.hears(Wallet.payment(0).output(0), "payment.seen").path("historical").asBoolean())
        .isTrue();
    assertThat(Told.about(shop.attempts(), Wallet.payment(1).output(0))).isEmpty();
  }
}
