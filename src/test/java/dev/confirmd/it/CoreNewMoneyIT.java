package dev.confirmd.it;

import static dev.confirmd.testing.Coins.PAYER;
import static dev.confirmd.testing.Coins.TILL;
import static dev.confirmd.testing.Coins.spend;
import static dev.confirmd.testing.Coins.to;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Configs;
import dev.confirmd.testing.Core;
import dev.confirmd.testing.Jar;
import dev.confirmd.testing.Paper;
import dev.confirmd.testing.Wait;
import dev.confirmd.testing.Wallet;
import dev.confirmd.wallet.descriptor.Address;
import java.io.IOException;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Restores, old money and rival branches, with the packaged jar and Bitcoin Core. */
class CoreNewMoneyIT {
  @TempDir Path folder;
  private Core core;
  private Jar daemon;
  private Client api;

  @BeforeEach
  void startCore() throws IOException {
    core = Core.funded(folder.resolve("core"), "-whitelist=noban,mempool@127.0.0.1");
  }

  @AfterEach
  void stopAll() {
    Stream.ofNullable(daemon).forEach(Jar::close);
    Stream.ofNullable(core).forEach(Core::close);
  }

  private void start(String settings) throws IOException {
    daemon =
        Jar.run(
            folder,
            Configs.base("regtest", core.address())
                + "request_mempool: true\nrisk: {timestamp_slack: 0s}\n"
                + settings);
    api = daemon.api();
  }

  /** Asks again after a 503, as a shop would. */
  private JsonNode post(String path, Map<String, Object> body) {
    HttpResponse<String> reply =
        Wait.patiently()
            .until(
                () -> api.start("POST", path, Client.JSON.valueToTree(body).toString()).join(),
                each -> each.statusCode() != 503);
    assertThat(reply.statusCode()).as(reply.body()).isEqualTo(201);
    return Client.parse(reply.body());
  }

  private String invoice(String id, String key, String payee) {
    return post("/v1/invoices", Map.of("id", id, "amount_sats", 100_000, key, payee))
        .path("address")
        .asText();
  }

  private long seenSats(String id) {
    api.awaitSyncedAt(core.tip());
    return api.json("/v1/invoices/" + id).path("seen_sats").asLong();
  }

  @Test
  void anInvoiceAfterARestoreIsNotPaidByOneThatWasLost() throws IOException {
    start(Wallet.watch("gap_limit: 20"));
    api.awaitSyncedAt(core.tip());
    try (Jar backup = Jar.start(folder, "backup", "--config", "confirmd.yaml", "monday.db")) {
      assertThat(backup.exitCode()).isZero();
    }
    String lost = core.pay(invoice("a", "watch_id", "shop"), 100_000);
    daemon.terminate();
    MoreFiles.deleteDirectoryContents(folder.resolve("data"), RecursiveDeleteOption.ALLOW_INSECURE);
    Files.move(folder.resolve("monday.db"), folder.resolve("data/confirmd.db"));

    start(Wallet.watch("gap_limit: 20"));
    String address = invoice("b", "watch_id", "shop");
    core.mine(6);

    assertThat(address).isEqualTo(Wallet.address(101).text());
    api.awaitState(lost, "safe");
    assertThat(seenSats("b")).isZero();
    assertThat(daemon.log()).contains("gap limit to 120");
  }

  @Test
  void aNewWatchPassesOverAnAddressThatHasMoneyInTheMempool() throws IOException {
    start("");
    api.awaitSyncedAt(core.tip());
    core.pay(Wallet.address(0).text(), 100_000);
    // The node answers in order, so once this is seen the other has gone by unwatched.
    invoice("other", "address", TILL.text());
    api.awaitState(core.pay(TILL.text(), 1_000), "seen");

    post("/v1/watches", Map.of("id", "shop", "descriptor", Wallet.DESCRIPTOR, "since_height", 1));

    assertThat(invoice("order", "watch_id", "shop")).isEqualTo(Wallet.address(1).text());
  }

  @Test
  void neitherAMinedAncestorNorChangeCounts() throws IOException {
    Address own = Address.parse(core.newAddress("bech32"), Network.REGTEST);
    Address payers = Address.parse(core.newAddress("bech32"), Network.REGTEST);
    Outpoint coin = core.coin(200_000);
    start("");
    Core.Signed old = core.send(spend(coin, to(own, 100_000), to(payers, 99_000)));
    api.awaitSyncedAt(core.mine(1));
    invoice("order", "address", own.text());

    Core.Signed part = core.send(spend(old.output(1), to(own, 60_000)));
    api.awaitState(part.output(0), "seen");
    Core.Signed change = core.send(spend(part.output(0), to(own, 55_000)));
    assertThat(api.awaitState(change.output(0), "seen").path("change").asBoolean()).isTrue();
    core.mine(6);

    assertThat(seenSats("order")).isEqualTo(60_000);
  }

  @Test
  void aBranchThatDoubleSpentItIsARivalAcrossARestart() throws IOException {
    Outpoint coin = core.coin(100_000);
    Core.Signed payment = core.sign(spend(coin, to(TILL, 99_000)));
    start(Configs.WATCHES);
    String first = core.mineOnly(core.sign(spend(coin, to(PAYER, 99_000))).hex());
    core.mine(3);
    String beaten = core.tip();
    api.awaitSyncedAt(beaten);
    daemon.terminate();
    core.call("invalidateblock", first);
    core.mineOnly(payment.hex());
    core.mine(4);
    start(Configs.WATCHES);
    api.awaitSyncedAt(core.tip());
    daemon.terminate();

    start(Configs.WATCHES);
    api.awaitSyncedAt(core.tip());

    JsonNode waiting = api.payment(payment.output(0));
    assertThat(waiting.path("state").asText()).isEqualTo("confirming");
    assertThat(waiting.at("/rival/hash").asText()).isEqualTo(beaten);
    assertThat(waiting.path("risk").asDouble())
        .isCloseTo(
            Paper.risk(1, 0.1, waiting.at("/rival/elapsed_seconds").asDouble()), within(1e-9));
    core.mine(3);
    api.awaitState(payment.output(0), "safe");
  }
}
