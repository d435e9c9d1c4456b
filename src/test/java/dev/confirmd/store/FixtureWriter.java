package dev.confirmd.store;

import static dev.confirmd.testing.Coins.TILL;
import static dev.confirmd.testing.Coins.coin;
import static dev.confirmd.testing.Coins.spend;
import static dev.confirmd.testing.Coins.to;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.confirmd.bitcoin.Header;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.store.db.Schema;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Configs;
import dev.confirmd.testing.LiveTest;
import dev.confirmd.testing.Ports;
import dev.confirmd.testing.PostgresServer;
import dev.confirmd.testing.Programs;
import dev.confirmd.testing.Wait;
import dev.confirmd.testing.Wallet;
import dev.confirmd.web.btcpay.Plugin;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HexFormat;
import java.util.List;
import java.util.zip.GZIPOutputStream;
import org.junit.jupiter.api.Test;

/**
 * Writes data in the present format for {@link UpgradeTest}, beside what the API shows of it. Run
 * {@code mvn test -Dtest=FixtureWriter}, and again with {@code -Dstore=postgres}, which needs
 * {@code pg_dump}. The data holds:
 *
 * <ul>
 *   <li>a plugin's order that is paid, and the plugin's webhook, which has never answered;
 *   <li>the invoice {@code unpaid}, to whose address the merchant has moved that order's coin;
 *   <li>a deposit of 20,000 sats, and a batch that spends it and pays 5 BTC to the same address;
 *   <li>from format 9 on, the deposit address {@code ann} with one payment;
 *   <li>the invoice {@code flooded}, which got three versions of 400 dust outputs, then 150 mined
 *       ones and its real payment. It was paid and revoked, and has two confirmations of four. The
 *       shop stopped answering before the revocation.
 * </ul>
 */
class FixtureWriter extends LiveTest {
  static final String HOOK_SECRET = "the-secret-of-the-hook";
  static final RawTx ORDER = spend(coin(1), to(Wallet.address(0), 10_000));
  static final RawTx CONSOLIDATION = spend(ORDER.output(0), to(Wallet.address(1), 9_500));
  static final RawTx DEPOSIT = spend(coin(2), to(TILL, 20_000));
  static final RawTx BATCH =
      RawTx.of(List.of(DEPOSIT.output(0), coin(3)), List.of(to(TILL, 500_000_000)));
  static final RawTx REAL = spend(coin(4), to(Wallet.address(2), 250_000));

  /** Against so small an attacker, four confirmations are enough however old the files get. */
  static final String POLICY =
      "policies: {default: {attacker_share: 0.000000001, min_confirmations: 4}}\n";

  static String settings(Object peer, Plugin plugin) throws IOException {
    plugin.server = "127.0.0.1:" + Ports.reserve();
    return Configs.base("regtest", peer)
        + Wallet.watch("gap_limit: 20")
            .replace("}]", "}, {id: till, address: " + TILL.text() + "}]")
        + POLICY
        + "risk: {timestamp_slack: 0s}\nprices: {fixed: {EUR: 80000}}\n"
        + "checkout: {listen: '%s'}\nbtcpay: {stores: [{id: books, watch_id: shop, api_key: %s}]}\n"
            .formatted(plugin.server, Plugin.KEY);
  }

  private static RawTx dust(int outputs, int version) {
    return Coins.dust(coin(5), Wallet.address(2), outputs, version);
  }

  @Test
  void write() throws IOException {
    try (Plugin plugin = new Plugin()) {
      start(settings(node.address(), plugin) + shop.yaml());
      api.awaitSyncedAt(chain.tip());
      plugin.call(
          "POST",
          "/stores/books/webhooks",
          "{'url': 'http://127.0.0.1:1/hook', 'secret': '" + HOOK_SECRET + "'}");
      plugin.order("");
    }
    api.invoice("'id': 'unpaid', 'amount_sats': 9000, 'watch_id': 'shop'");
    api.invoice("'id': 'flooded', 'amount_sats': 250000, 'watch_id': 'shop'");
    api.post("/v1/addresses", "{'id': 'ann', 'watch_id': 'shop', 'metadata': {'tier': 2}}");
    mine(1, ORDER, DEPOSIT, Wallet.payment(3));
    mine(4, CONSOLIDATION, BATCH);
    for (int version = 0; version < 3; version++) {
      node.relay(dust(400, version));
      mine(1);
    }
    chain.setMempool(List.of());
    mine(4, dust(150, 0), REAL);
    Wait.until(
        "the shop has heard all",
        () -> api.json("/v1/deliveries?state=pending&webhook_id=shop").path("items").isEmpty());
    shop.answerWith(event -> 503);
    reorganise(4);
    api.awaitSyncedAt(chain.tip());
    mine(2, dust(150, 0), REAL);

    save(PostgresServer.isChosen() ? "postgres.json" : "sqlite.json", shown());
    daemon.close();
    daemon = null;
    if (PostgresServer.isChosen()) {
      save("postgres.sql", dump());
    } else {
      save("confirmd.db", Files.readAllBytes(folder.resolve("data/confirmd.db")));
    }
  }

  private byte[] shown() {
    ObjectNode shown = Client.JSON.createObjectNode();
    ArrayNode blocks = shown.putArray("blocks");
    for (Header header : chain.headersAfter(List.of())) {
      blocks.add(HexFormat.of().formatHex(chain.block(header.hash()).orElseThrow()));
    }
    for (String list :
        List.of("events", "watches", "addresses", "invoices", "payments", "deliveries")) {
      shown.putArray(list).addAll(api.all("/v1/" + list + "?limit=1000"));
    }
    return shown.toString().getBytes(UTF_8);
  }

  /** Without the comments and the commands that only psql reads. */
  private byte[] dump() throws IOException {
    String url = database().replaceFirst("(?s).*'jdbc:([^']+)'.*", "$1");
    return Programs.run(
            "", "pg_dump", "--no-owner", "--rows-per-insert=500", "--username=confirmd", url)
        .lines()
        .filter(line -> !line.isEmpty() && !line.startsWith("--") && !line.startsWith("\\"))
        .collect(joining("\n"))
        .getBytes(UTF_8);
  }

  private static void save(String name, byte[] bytes) throws IOException {
    Path target = Path.of("src/test/resources/dev/confirmd/store/format" + Schema.VERSION);
    try (OutputStream out =
        new GZIPOutputStream(
            Files.newOutputStream(Files.createDirectories(target).resolve(name + ".gz")))) {
      out.write(bytes);
    }
  }
}
