package dev.confirmd.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.confirmd.bitcoin.Block;
import dev.confirmd.store.eventlog.EventPacking;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.LiveTest;
import dev.confirmd.testing.LogCapture;
import dev.confirmd.testing.PostgresServer;
import dev.confirmd.testing.Slow;
import dev.confirmd.testing.Told;
import dev.confirmd.testing.Wait;
import dev.confirmd.testing.Wallet;
import dev.confirmd.web.btcpay.Plugin;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.HexFormat;
import java.util.List;
import java.util.Set;
import java.util.function.BiFunction;
import java.util.function.Predicate;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Opens data of each format. The files were written on each engine, beside what the API showed just
 * before the daemon was stopped. {@link FixtureWriter} describes those of format 8, which commit
 * 96280bb wrote, and of later formats.
 *
 * <p>Format 1 was written by commit 02eb9d2. The shop had stopped answering, and of the invoices:
 *
 * <ul>
 *   <li>{@code paid} was paid, and the shop had not heard;
 *   <li>{@code midway} had two confirmations of four;
 *   <li>{@code raised} had 1,000 sats in time, replaced by the whole amount after it had expired.
 * </ul>
 */
@Slow
class UpgradeTest extends LiveTest {
  private static final List<String> MOVES_WITH_TIME =
      List.of(
          "elapsed_seconds",
          "risk",
          "risks",
          "forecast",
          "attempts",
          "next_attempt_at",
          "last_outcome");

  private final boolean onPostgres = PostgresServer.isChosen();

  @AutoClose private final LogCapture log = new LogCapture(EventPacking.class);

  private static byte[] read(int format, String name) throws IOException {
    try (InputStream in =
        new GZIPInputStream(
            UpgradeTest.class.getResourceAsStream("format" + format + "/" + name + ".gz"))) {
      return in.readAllBytes();
    }
  }

  /** Gives the node its chain too, and returns what the API showed. */
  private JsonNode putDataInPlace(int format) throws IOException {
    if (onPostgres) {
      PostgresServer.shared()
          .execute(
              databaseName(), "SET ROLE confirmd", new String(read(format, "postgres.sql"), UTF_8));
    } else {
      Files.write(
          Files.createDirectories(folder.resolve("data")).resolve("confirmd.db"),
          read(format, "confirmd.db"));
    }
    JsonNode before =
        Client.JSON.readTree(read(format, onPostgres ? "postgres.json" : "sqlite.json"));
    chain.rewind(0);
    for (JsonNode hex : before.path("blocks")) {
      byte[] block = HexFormat.of().parseHex(hex.asText());
      chain.append(Block.read(block).header(), block);
    }
    return before;
  }

  /**
   * Checks that the list's items still have all their fields, but for those that the filter leaves
   * out.
   */
  private void assertAsBefore(
      String list, JsonNode before, BiFunction<String, String, Boolean> mayDiffer) {
    assertThat(api.all("/v1/" + list + "?limit=1000"))
        .zipSatisfy(
            before.path(list),
            (now, then) ->
                assertThat(now.properties())
                    .containsAll(
                        then.properties().stream()
                            .filter(
                                field ->
                                    !MOVES_WITH_TIME.contains(field.getKey())
                                        && !mayDiffer.apply(
                                            then.path("id").asText(), field.getKey()))
                            .toList()));
  }

  private static List<String> owed(JsonNode before, Predicate<String> toWebhook) {
    return before
        .path("deliveries")
        .valueStream()
        .filter(
            delivery ->
                delivery.path("state").asText().equals("pending")
                    && toWebhook.test(delivery.path("webhook_id").asText()))
        .map(delivery -> delivery.path("event_id").asText())
        .toList();
  }

  @ParameterizedTest(name = "format {0}")
  @ValueSource(ints = {8, 9})
  void aShopWithAPluginAFloodAndItsOwnMoneyOpensWholeAndGoesOn(int format) throws IOException {
    JsonNode before = putDataInPlace(format);
    Set<String> corrected =
        Set.of(
            "unpaid",
            FixtureWriter.CONSOLIDATION.output(0).toString(),
            FixtureWriter.BATCH.output(0).toString());
    try (Plugin plugin = new Plugin()) {
      start(FixtureWriter.settings(node.address(), plugin) + shop.yaml());
      api.awaitSyncedAt(chain.tip());

      assertThat(api.events().stream().limit(before.path("events").size()).map(UpgradeTest::asSent))
          .isEqualTo(before.path("events").valueStream().map(UpgradeTest::asSent).toList());
      assertAsBefore("watches", before, (id, field) -> false);
      assertAsBefore("addresses", before, (id, field) -> false);
      assertAsBefore("payments", before, (id, field) -> format == 8 && corrected.contains(id));
      // A link has the port that the checkout had then.
      assertAsBefore(
          "invoices",
          before,
          (id, field) ->
              field.equals("checkout_url")
                  || (format == 8
                      && (corrected.contains(id)
                          || (id.equals("flooded") && field.equals("payments")))));
      for (JsonNode invoice : before.path("invoices")) {
        assertThat(
                Client.visit(
                        invoice
                            .path("checkout_url")
                            .asText()
                            .replaceFirst("//[^/]+", "//" + plugin.server))
                    .statusCode())
            .isEqualTo(200);
      }
      assertThat(api.json("/v1/invoices/unpaid").path("seen_sats").asLong()).isZero();
      assertThat(shop.hears("flooded", "invoice.revoked").path("payments").size())
          .isBetween(1, 100);
      Wait.patiently()
          .untilAsserted(
              () ->
                  assertThat(shop.taken().stream().map(event -> event.path("id").asText()))
                      .containsAll(owed(before, "shop"::equals)));
      if (format == 8) {
        assertThat(shop.hears("unpaid", "invoice.revoked").path("safe_sats").asLong()).isZero();
        assertThat(
                shop.hears(FixtureWriter.BATCH.output(0), "payment.safe").path("own").asBoolean())
            .isTrue();
        assertThat(shop.hears("flooded", "invoice.revoked").path("payment_count").asInt())
            .isEqualTo(3 * 400 + 150 + 1);
        assertThat(api.json("/v1/invoices/flooded").at("/payments/0").asText())
            .isEqualTo(FixtureWriter.REAL.output(0).toString());
      }

      plugin.secret = FixtureWriter.HOOK_SECRET;
      String hook = plugin.get("/stores/books/webhooks").at("/0/id").asText();
      plugin.call("PUT", "/stores/books/webhooks/" + hook, "{'url': '" + plugin.url() + "'}");
      // A start tries each waiting delivery at once.
      start(FixtureWriter.settings(node.address(), plugin) + shop.yaml());
      // From format 9 on, a dump that is loaded into another server is known to be a restore.
      boolean restated = format >= 9 && PostgresServer.isChosen();
      plugin.hears(
          "ReceivedPayment Processing PaymentSettled Settled"
              + (restated ? " PaymentSettled Settled" : ""));

      mine(2);
      JsonNode paid = shop.hears("flooded", "invoice.paid");
      assertThat(paid.path("seen_sats").asLong()).isEqualTo(250_000 + 150 * 294);
      assertThat(paid.path("late").asBoolean()).isFalse();
    }
  }

  /** Format 8 held an invoice's price for as long as its payment was bumped. */
  @Test
  void anOldInvoiceThatWasPaidAfterMoreThan14DaysIsLateAndStaysPaid()
      throws IOException, SQLException {
    putDataInPlace(8);
    String expireEarlier =
        "UPDATE invoices SET confirm_within = NULL, created_at = created_at - 15 * 86400000, expires_at = expires_at - 15 * 86400000 WHERE store_id = 'books'";
    if (onPostgres) {
      PostgresServer.shared().execute(databaseName(), expireEarlier);
    } else {
      try (Connection file =
              DriverManager.getConnection("jdbc:sqlite:" + folder.resolve("data/confirmd.db"));
          Statement sql = file.createStatement()) {
        sql.execute(expireEarlier);
      }
    }
    try (Plugin plugin = new Plugin()) {
      start(FixtureWriter.settings(node.address(), plugin) + shop.yaml());
      mine(1, Coins.spend(Coins.coin(77), Coins.to(Wallet.address(0), 2_000)));
    }

    JsonNode order = api.all("/v1/invoices?state=paid").get(0);
    assertThat(order.path("late").asBoolean()).isTrue();
    assertThat(order.path("seen_sats").asLong()).isEqualTo(12_000);
    assertThat(Told.data(api.events(), order.path("id").asText(), "invoice.revoked")).isEmpty();
  }

  private String databaseName() {
    return database().replaceFirst("(?s).*/(\\w+)'.*", "$1");
  }

  private static String asSent(JsonNode event) {
    return ((ObjectNode) event.deepCopy()).without("superseded_by").toString();
  }

  @Test
  void format1OpensWholeSendsWhatWasOwedAndGoesOn() throws IOException {
    JsonNode before = putDataInPlace(1);
    shop.answerWith(event -> 503);

    String settings =
        settings(node.address())
            + shop.yaml()
            + "checkout: {listen: '127.0.0.1:0'}\n"
            + FixtureWriter.POLICY;

    start(settings);
    api.awaitSyncedAt(chain.tip());
    assertThat(api.events()).containsExactlyElementsOf(before.path("events"));
    Wait.until(
        "the events are packed",
        () -> log.lines().toString().contains("All older events are packed"));
    assertThat(api.events()).containsExactlyElementsOf(before.path("events"));
    for (String list : List.of("watches", "invoices", "payments", "deliveries")) {
      assertAsBefore(list, before, (id, field) -> field.equals("warnings"));
    }
    assertThat(api.all("/v1/invoices?limit=1000"))
        .extracting(invoice -> invoice.path("checkout_url").asText())
        .doesNotHaveDuplicates()
        .allMatch(url -> url.matches("http://.*/i/[0-9a-f]{32}"));
    // Its wallet is a master key, which nothing had said.
    assertThat(api.json("/v1/watches/shop").path("warnings").toString()).contains("master key");
    assertThat(api.json("/v1/invoices?watch_id=shop").path("items"))
        .isNotEmpty()
        .allMatch(invoice -> invoice.path("warnings").size() == 1);

    List<String> owed = owed(before, webhook -> true);
    shop.answerWith(event -> 204);
    start(settings);
    Wait.patiently()
        .untilAsserted(
            () ->
                assertThat(shop.taken())
                    .extracting(event -> event.path("id").asText())
                    .hasSameElementsAs(owed));

    mine(4, PAY);

    assertThat(shop.hears("midway", "invoice.paid").path("late").asBoolean()).isFalse();
    assertThat(shop.hears("raised", "invoice.paid").path("late").asBoolean()).isTrue();
    assertThat(
            api.start("POST", "/v1/invoices", "{\"amount_sats\": 1000, \"watch_id\": \"shop\"}")
                .join()
                .body())
        .contains(Wallet.address(2).text());
  }
}
