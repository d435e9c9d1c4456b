package dev.confirmd.it;

import static dev.confirmd.testing.Coins.KIOSK;
import static dev.confirmd.testing.Coins.PAYER;
import static dev.confirmd.testing.Coins.TILL;
import static dev.confirmd.testing.Coins.spend;
import static dev.confirmd.testing.Coins.to;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.base.Splitter;
import com.google.common.collect.Iterables;
import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Configs;
import dev.confirmd.testing.Core;
import dev.confirmd.testing.Jar;
import dev.confirmd.testing.ShopServer;
import dev.confirmd.testing.Told;
import dev.confirmd.testing.Wait;
import dev.confirmd.testing.Wallet;
import dev.confirmd.wallet.descriptor.Address;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.AutoClose;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * The merchant's own coins and a stranger's dust at an invoice's address, with the packaged jar and
 * Bitcoin Core.
 */
class CoreStrangersIT {
  private static final int OUTPUTS = 3_000;

  @TempDir Path folder;
  @AutoClose private Core core;
  @AutoClose private ShopServer shop;
  @AutoClose private Jar daemon;
  private Client api;
  private String yaml;

  private void startCore(String... options) throws IOException {
    core =
        Core.funded(
            folder.resolve("core"),
            Stream.concat(Stream.of("-whitelist=noban,mempool@127.0.0.1"), Stream.of(options))
                .toArray(String[]::new));
    shop = new ShopServer();
  }

  private void start(String settings) throws IOException {
    yaml =
        Configs.base("regtest", core.address())
            + "request_mempool: true\nrisk: {timestamp_slack: 0s}\n"
            + shop.yaml()
            + settings;
    restart();
  }

  private void restart() throws IOException {
    Stream.ofNullable(daemon).forEach(Jar::close);
    daemon = Jar.runAfter("true", folder, yaml, "-Xmx128m");
    api = daemon.api();
    api.awaitSyncedAt(core.tip());
  }

  /** Asks again after a 503, as a shop would. */
  private Address invoice(String id, String fields) {
    HttpResponse<String> reply =
        Wait.patiently()
            .until(
                () ->
                    api.post(
                        "/v1/invoices",
                        "{'id': '" + id + "', 'amount_sats': 100000, " + fields + "}"),
                each -> each.statusCode() != 503);
    assertThat(reply.statusCode()).as(reply.body()).isEqualTo(201);
    return Address.parse(Client.parse(reply.body()).path("address").asText(), Network.REGTEST);
  }

  private void mine(int blocks) {
    core.mine(blocks);
    api.awaitSyncedAt(core.tip());
  }

  private Address walletAddress() {
    return Address.parse(core.newAddress("bech32"), Network.REGTEST);
  }

  @Test
  void aConsolidationToTheWalletsNextAddressPaysNoInvoiceAndIsNotReceivedAgain()
      throws IOException {
    startCore();
    core.call("createwallet", "merchant");
    core.call("unloadwallet", "payer");
    String descriptor =
        core.call("listdescriptors")
            .path("descriptors")
            .valueStream()
            .map(each -> each.path("desc").asText())
            .filter(text -> text.matches("wpkh.*/0/\\*.*"))
            .findFirst()
            .orElseThrow();
    use("payer", "merchant");
    start("watches: [{id: shop, descriptor: \"" + descriptor + "\"}]");
    core.pay(invoice("first", "'watch_id': 'shop'").text(), 100_000);
    core.pay(invoice("second", "'watch_id': 'shop'").text(), 100_000);
    Address open = invoice("third", "'watch_id': 'shop'");
    mine(6);
    use("merchant", "payer");

    String next = core.newAddress("bech32");
    String sweep = core.call("sendall", List.of(next)).path("txid").asText() + ":0";
    mine(6);

    assertThat(next).isEqualTo(open.text());
    assertThat(shop.hears(sweep, "payment.safe").path("own").asBoolean()).isTrue();
    assertThat(Told.about(api.events(), "third")).isEmpty();
    assertThat(
            api.get("/v1/payments.csv")
                .body()
                .lines()
                .skip(1)
                .map(line -> Splitter.on(',').splitToList(line).get(2)))
        .containsExactly("true", "true", "false");
  }

  /** With one wallet loaded, a call need not name it. */
  private void use(String wallet, String instead) {
    core.call("unloadwallet", instead);
    core.call("loadwallet", wallet);
  }

  @Test
  void aWithdrawalToTheDepositAddressThatItsBatchSpendsIsTold() throws IOException {
    startCore();
    Address deposit = walletAddress();
    Outpoint reserve = core.coin(500_010_000);
    start("watches: [{id: customer, address: " + deposit.text() + "}]");
    Outpoint old = Outpoint.parse(core.pay(deposit.text(), 20_000)).orElseThrow();
    mine(6);

    Core.Signed batch =
        core.send(RawTx.of(List.of(old, reserve), List.of(to(deposit, 500_000_000))));
    mine(6);

    JsonNode told = shop.hears(batch.output(0), "payment.safe");
    assertThat(List.of(told.path("own").asBoolean(), told.path("change").asBoolean()))
        .containsExactly(true, false);
  }

  /** Each version pays 100,000 sats more in fees, which is what Core asks at 1 sat a byte. */
  private Core.Signed sendDust(Outpoint coin, long coinSats, Address victim, int version) {
    return core.send(
        Coins.dust(
            coin,
            victim,
            OUTPUTS,
            0,
            to(PAYER, coinSats - OUTPUTS * Coins.DUST - 100_000L * (version + 1))));
  }

  @Test
  void sixtyVersionsOfAFloodLeaveASmallHeapAliveAndTheRevocationSmall() throws IOException {
    startCore();
    Outpoint coin = core.coin(10_000_000);
    start(Configs.WATCHES);
    Address victim = invoice("flooded", "'address': '" + TILL.text() + "'");
    for (int version = 0; version < 60; version++) {
      sendDust(coin, 10_000_000, victim, version);
      // The node announces in order, so the daemon has had that version once it has this payment.
      api.awaitState(core.pay(KIOSK.text(), 10_000), "seen");
      if (version % 20 == 19) {
        core.mineOnly(
            core.call("getrawmempool", true)
                .propertyStream()
                .filter(tx -> tx.getValue().path("vsize").asInt() < 1_000)
                .sorted(Comparator.comparingInt(tx -> tx.getValue().path("ancestorcount").asInt()))
                .map(Map.Entry::getKey)
                .toArray(String[]::new));
      }
    }
    api.awaitState(core.pay(victim.text(), 100_000), "seen");
    core.send(spend(coin, to(PAYER, 1_000_000)));
    String first = core.mine(1);
    mine(12);
    shop.hears("flooded", "invoice.paid");
    restart();

    core.call("invalidateblock", first);
    IntStream.range(0, 14).forEach(unused -> core.mineOnly());

    assertThat(shop.hears("flooded", "invoice.revoked").toString()).hasSizeLessThan(10_000);
  }

  @Test
  void minedDustIsCountedAndKeepsEveryReplySmall() throws IOException {
    startCore();
    List<Outpoint> coins = Stream.generate(() -> core.coin(1_000_000)).limit(7).toList();
    start(Configs.WATCHES);
    Address victim = invoice("flooded", "'address': '" + TILL.text() + "'");
    coins.forEach(coin -> sendDust(coin, 1_000_000, victim, 0));
    core.pay(victim.text(), 100_000);
    mine(6);
    restart();

    assertThat(api.json("/v1/invoices/flooded").path("seen_sats").asLong())
        .isEqualTo(100_000 + 7 * OUTPUTS * Coins.DUST);
    for (String path : List.of("/v1/events", "/v1/overview", "/v1/invoices")) {
      assertThat(api.json(path).toString().length()).as(path).isLessThan(1_000_000);
    }
    shop.hears("flooded", "invoice.paid");
  }

  @Test
  void afterARestoreTheShopHearsUnderANewIdThatARevokedOrderIsPaidAgain() throws IOException {
    startCore();
    start(Configs.WATCHES);
    core.pay(invoice("order", "'address': '" + TILL.text() + "'").text(), 100_000);
    String first = core.mine(1);
    mine(5);
    shop.hears("order", "invoice.paid");
    try (Jar backup = Jar.start(folder, "backup", "--config", "confirmd.yaml", "monday.db")) {
      assertThat(backup.exitCode()).isZero();
    }
    core.call("invalidateblock", first);
    IntStream.range(0, 7).forEach(unused -> core.mineOnly());
    shop.hears("order", "invoice.revoked");
    daemon.terminate();
    core.mine(8);

    MoreFiles.deleteDirectoryContents(folder.resolve("data"), RecursiveDeleteOption.ALLOW_INSECURE);
    Files.move(folder.resolve("monday.db"), folder.resolve("data/confirmd.db"));
    restart();

    Wait.until(
        "the last word is paid",
        () ->
            Told.type(Iterables.getLast(Told.about(shop.taken(), "order"))).equals("invoice.paid"));
    List<String> ids =
        Told.about(shop.taken(), "order").stream().map(event -> event.path("id").asText()).toList();
    assertThat(ids).containsOnlyOnce(Iterables.getLast(ids));
  }

  @Test
  void aPaidInvoiceThatIsMinedAgainTooLateIsToldAsLate() throws IOException {
    startCore();
    start(Configs.WATCHES);
    String payment =
        core.pay(
            invoice(
                    "order",
                    "'address': '" + TILL.text() + "', 'expires_in': '1s', 'confirm_within': '1s'")
                .text(),
            100_000);
    // Its block is stamped before the expiry, however long this machine has taken.
    Instant expiry = Instant.parse(api.json("/v1/invoices/order").path("expires_at").asText());
    core.call("setmocktime", expiry.getEpochSecond() - 2);
    String first = core.mine(1);
    core.call("setmocktime", 0);
    mine(5);
    assertThat(shop.hears("order", "invoice.paid").path("late").asBoolean()).isFalse();
    Wait.until("the limit has passed", () -> Instant.now().isAfter(expiry.plusSeconds(3)));
    daemon.terminate();

    core.call("invalidateblock", first);
    core.mine(14);
    restart();

    Wait.patiently()
        .untilAsserted(
            () ->
                assertThat(Told.data(shop.taken(), "order", "invoice.paid"))
                    .anyMatch(invoice -> invoice.path("late").asBoolean()));
    assertThat(Told.story(api.events(), payment)).doesNotContain("revoked");
  }

  @Test
  void aPrunedBlockThatOutranTheDerivedAddressesIsGivenUpWithTheRest() throws IOException {
    startCore("-prune=1", "-fastprune");
    start(Wallet.watch("gap_limit: 20000"));
    core.pay(Wallet.address(19_999).text(), 10_000);
    // Deriving the next 20,000 addresses takes seconds, and the daemon is killed long before.
    mine(1);
    daemon.close();
    core.mine(1_000);
    core.call("pruneblockchain", 700);

    daemon = Jar.run(folder, yaml, "--skip-to-height", "999999");
    api = daemon.api();

    assertThat(invoice("order", "'watch_id': 'shop'")).isEqualTo(Wallet.address(20_000));
    assertThat(daemon.log()).contains("Giving up on reading blocks");
  }
}
