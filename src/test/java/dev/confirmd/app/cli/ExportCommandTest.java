package dev.confirmd.app.cli;

import static dev.confirmd.testing.Coins.coin;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Lists;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Configs;
import dev.confirmd.testing.LiveTest;
import java.io.IOException;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;
import org.junit.jupiter.api.Test;

/** The command and the route, read back by another's CSV parser. */
class ExportCommandTest extends LiveTest {
  private static List<CSVRecord> rows(String csv) throws IOException {
    assertThat(csv).startsWith("\ufeffdate_utc,").endsWith("\r\n");
    return CSVParser.parse(csv.substring(1), CSVFormat.RFC4180.builder().setHeader().get())
        .getRecords();
  }

  private Ran export(String flags) {
    return Ran.run("export --config " + folder.resolve("confirmd.yaml") + flags);
  }

  @Test
  void eachPaymentIsOneRowAtItsInvoicesPrice() throws IOException {
    start(settings(node.address()) + "prices: {fixed: {EUR: 80000}}");
    api.awaitSyncedAt(chain.tip());
    api.invoice(
        "'id': 'book', 'amount': '25', 'currency': 'EUR', 'description': '=1+1, café', 'address': '"
            + Coins.KIOSK.text()
            + "'");
    RawTx first = Coins.spend(Coins.coin(1), Coins.to(Coins.KIOSK, 10_007));
    RawTx bumped =
        Coins.spend(Coins.coin(1), Coins.to(Coins.KIOSK, 10_007), Coins.to(Coins.PAYER, 1));
    node.relay(first);
    api.awaitState(first.output(0), "seen");
    mine(
        4,
        Stream.concat(
                Stream.of(bumped),
                IntStream.range(2, 602).mapToObj(coin -> Coins.payment(coin, 1_000)))
            .toArray(RawTx[]::new));

    String csv = api.get("/v1/payments.csv").body();
    List<CSVRecord> rows = rows(csv);
    assertThat(rows)
        .allMatch(CSVRecord::isConsistent)
        .extracting(row -> row.get("payment_id"))
        .containsExactlyElementsOf(
            Lists.reverse(Lists.transform(api.payments(), payment -> payment.path("id").asText())));
    assertThat(rows.get(0).toMap())
        .containsAllEntriesOf(Map.of("state", "replaced", "received", "false", "safe_utc", ""));
    assertThat(rows.get(1).toMap())
        .containsAllEntriesOf(
            Map.of(
                "received",
                "true",
                "amount_btc",
                "0.00010007",
                "value",
                "8.01",
                "currency",
                "EUR",
                "rate",
                "80000",
                "invoice_id",
                "book",
                "invoice_amount",
                "25.00",
                "invoice_state",
                "open",
                "description",
                "'=1+1, café",
                "block_height",
                "2"));
    assertThat(rows.get(2).toMap())
        .containsAllEntriesOf(Map.of("watch_id", "till", "invoice_id", "", "value", ""));
    assertThat(export("").out()).isEqualTo(csv);

    LocalDate day = LocalDate.parse(rows.get(0).get("date_utc").substring(0, 10));
    assertThat(rows(api.get("/v1/payments.csv?from=" + day + "&to=" + day).body())).isNotEmpty();
    assertThat(rows(api.get("/v1/payments.csv?to=" + day.minusDays(1)).body())).isEmpty();
    assertThat(api.get("/v1/payments.csv?from=31.12.2026").body()).contains("is not a date");
    daemon.close();
    assertThat(export("").out()).isEqualTo(csv);
    assertThat(rows(export(" --from " + day.plusDays(2)).out())).isEmpty();
    assertThat(export(" --from 2026-02-01 --to 2026-01-01").err()).contains("swap them");
  }

  @Test
  void withoutDataItSaysSoAndPrintsNothing() {
    Configs.write(folder, database());
    Ran ran = export("");
    assertThat(ran.exitCode() + ran.out()).isEqualTo("2");
    assertThat(ran.err()).contains("that the daemon runs with");
  }
}
