package dev.confirmd.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.confirmd.bitcoin.Block;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.LiveTest;
import dev.confirmd.testing.LogCapture;
import dev.confirmd.testing.PostgresServer;
import dev.confirmd.testing.Wait;
import dev.confirmd.testing.Wallet;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.util.HexFormat;
import java.util.List;
import java.util.zip.GZIPInputStream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;

/**
 * Opens data of format 1. The files were written by commit 02eb9d2, on each engine, beside what its
 * API showed just before it was stopped. The shop had stopped answering, and of the invoices:
 *
 * <ul>
 *   <li>{@code paid} was paid, and the shop had not heard;
 *   <li>{@code midway} had two confirmations of four;
 *   <li>{@code raised} had 1,000 sats in time, replaced by the whole amount after it had expired.
 * </ul>
 */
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

  private static byte[] read(String name) throws IOException {
    try (InputStream in =
        new GZIPInputStream(UpgradeTest.class.getResourceAsStream("format1/" + name + ".gz"))) {
      return in.readAllBytes();
    }
  }

  private void putDataInPlace() throws IOException {
    if (onPostgres) {
      String name = database().replaceFirst("(?s).*/(\\w+)'.*", "$1");
      PostgresServer.shared()
          .execute(name, "SET ROLE confirmd", new String(read("postgres.sql"), UTF_8));
    } else {
      Files.write(
          Files.createDirectories(folder.resolve("data")).resolve("confirmd.db"),
          read("confirmd.db"));
    }
  }

  @Test
  void itOpensWholeSendsWhatWasOwedAndGoesOn() throws IOException {
    JsonNode before = Client.JSON.readTree(read(onPostgres ? "postgres.json" : "sqlite.json"));
    putDataInPlace();
    chain.rewind(0);
    for (JsonNode hex : before.path("blocks")) {
      byte[] block = HexFormat.of().parseHex(hex.asText());
      chain.append(Block.read(block).header(), block);
    }
    shop.answerWith(event -> 503);
    // Against so small an attacker, four confirmations are enough however old the files get.
    String settings =
        settings(node.address())
            + shop.yaml()
            + "checkout: {listen: '127.0.0.1:0'}\npolicies: {default: {attacker_share: 0.000000001, min_confirmations: 4}}";

    start(settings);
    api.awaitSyncedAt(chain.tip());
    assertThat(api.events()).containsExactlyElementsOf(before.path("events"));
    Wait.until(
        "the events are packed",
        () -> log.lines().toString().contains("All older events are packed"));
    assertThat(api.events()).containsExactlyElementsOf(before.path("events"));
    for (String list : List.of("watches", "invoices", "payments", "deliveries")) {
      assertThat(api.all("/v1/" + list + "?limit=1000"))
          .zipSatisfy(
              before.path(list),
              (now, then) ->
                  assertThat(now.properties())
                      .containsAll(
                          ((ObjectNode) then.deepCopy())
                              .remove(MOVES_WITH_TIME)
                              .remove(List.of("warnings"))
                              .properties()));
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

    List<String> owed =
        before
            .path("deliveries")
            .valueStream()
            .filter(delivery -> delivery.path("state").asText().equals("pending"))
            .map(delivery -> delivery.path("event_id").asText())
            .toList();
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
