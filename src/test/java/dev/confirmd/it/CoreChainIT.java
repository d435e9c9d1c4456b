package dev.confirmd.it;

import static dev.confirmd.testing.Coins.KIOSK;
import static dev.confirmd.testing.Coins.PAYER;
import static dev.confirmd.testing.Coins.STALL;
import static dev.confirmd.testing.Coins.TILL;
import static dev.confirmd.testing.Coins.spend;
import static dev.confirmd.testing.Coins.to;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import com.fasterxml.jackson.databind.JsonNode;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.Tx;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Configs;
import dev.confirmd.testing.Core;
import dev.confirmd.testing.Jar;
import dev.confirmd.testing.ShopServer;
import dev.confirmd.testing.Told;
import dev.confirmd.wallet.descriptor.Address;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.TestInstance;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/**
 * Reorganisations and conflicts as Bitcoin Core makes them. The tests share one node and one
 * daemon.
 */
@TestInstance(TestInstance.Lifecycle.PER_CLASS)
class CoreChainIT {
  private static final int FINAL_DEPTH = 12;

  private Path folder;
  private Core core;
  private ShopServer shop;
  private Jar daemon;
  private Client api;

  @BeforeAll
  void startAll(@TempDir Path temporary) throws IOException {
    folder = temporary;
    // With noban, transactions are announced without delay.
    core = Core.funded(folder.resolve("core"), "-whitelist=noban@127.0.0.1");
    shop = new ShopServer();
    startDaemon();
  }

  private void startDaemon() throws IOException {
    daemon =
        Jar.run(
            folder,
            Configs.base("regtest", core.address())
                + Configs.WATCHES.replace("id: stall", "id: stall, min_amount_sats: 1000")
                + shop.yaml()
                + "risk: {timestamp_slack: 0s, final_depth: "
                + FINAL_DEPTH
                + "}");
    api = daemon.api();
    api.awaitSyncedAt(core.tip());
  }

  @AfterAll
  void stopAll() {
    try (Core closedCore = core;
        ShopServer closedShop = shop;
        Jar closedDaemon = daemon) {
      assertThat(daemon == null || daemon.isAlive()).isTrue();
    }
  }

  /** Sends a transaction, and waits until the daemon has seen its first output. */
  private Core.Signed send(RawTx tx) {
    api.awaitSyncedAt(core.tip());
    Core.Signed sent = core.send(tx);
    shop.hears(sent.output(0), "payment.seen");
    return sent;
  }

  private List<String> story(Outpoint id) {
    return Told.story(api.events(), id);
  }

  @ParameterizedTest(name = "{0} branch, {1} deep, stopped: {2}")
  @CsvSource({
    "empty, 5, false",
    "empty, 5, true",
    "empty, 14, false",
    "rival, 5, false",
    "rival, 5, true",
    "rival, 14, true",
    "same, 5, false",
    "same, 5, true",
    "same, 14, false"
  })
  void aSafePaymentsBlocksAreReplaced(String branch, int depth, boolean stopped)
      throws IOException {
    Outpoint coin = core.coin(100_000);
    Core.Signed rival = core.sign(spend(coin, to(PAYER, 90_000)));
    Core.Signed payment = send(spend(coin, to(TILL, 99_000)));
    Outpoint id = payment.output(0);
    String first = core.mine(depth);
    api.awaitSyncedAt(core.tip());
    shop.hears(id, depth >= FINAL_DEPTH ? "payment.final" : "payment.safe");
    int before = story(id).size();

    if (stopped) {
      assertThat(daemon.terminate()).isZero();
    }
    core.call("invalidateblock", first);
    core.mineOnly(
        branch.equals("empty")
            ? new String[0]
            : new String[] {branch.equals("same") ? payment.hex() : rival.hex()});
    IntStream.range(0, depth).forEach(unused -> core.mineOnly());
    if (stopped) {
      startDaemon();
    }
    api.awaitSyncedAt(core.tip());

    List<String> after = story(id).subList(before, story(id).size());
    JsonNode now = api.payment(id);
    switch (branch) {
      case "empty" -> {
        assertThat(after).containsExactly("reorged", "revoked");
        assertThat(now.path("state").asText() + " " + now.path("confirmations"))
            .isEqualTo("seen 0");
      }
      case "rival" -> {
        assertThat(after).containsExactly("reorged", "revoked", "double_spent");
        assertThat(now.path("conflict_txid").asText()).isEqualTo(rival.txid());
      }
      default -> {
        assertThat(after).containsExactly("reorged");
        assertThat(now.path("confirmations").asInt())
            .isEqualTo(core.call("gettransaction", payment.txid()).path("confirmations").asInt());
      }
    }
    shop.hears(id, "payment." + after.get(after.size() - 1));
  }

  @Test
  void aFeeIsBumpedTwiceAndTheOriginalIsMinedAfterAll() {
    Outpoint coin = core.coin(100_000);
    List<Core.Signed> versions =
        LongStream.of(49_000, 47_000, 45_000)
            .mapToObj(change -> send(spend(coin, to(TILL, 50_000), to(PAYER, change))))
            .toList();
    List<Outpoint> ids = versions.stream().map(version -> version.output(0)).toList();
    assertThat(ids)
        .extracting(id -> api.payment(id).path("replaced_by").textValue())
        .containsExactly(ids.get(1).toString(), ids.get(2).toString(), null);
    assertThat(ids)
        .extracting(id -> api.payment(id).path("state").asText())
        .containsExactly("replaced", "replaced", "seen");

    api.awaitSyncedAt(core.mineOnly(versions.get(0).hex()));

    assertThat(ids)
        .extracting(id -> api.payment(id).path("state").asText())
        .containsExactly("confirming", "replaced", "replaced");
  }

  @Test
  void aReplacementThatPaysThePayerOrLessIsADoubleSpend() {
    for (Tx.Output instead : List.of(to(PAYER, 95_000), to(TILL, 95_000))) {
      Outpoint coin = core.coin(100_000);
      Outpoint id = send(spend(coin, to(TILL, 99_000))).output(0);
      Core.Signed rival = core.send(spend(coin, instead));

      assertThat(shop.hears(id, "payment.double_spent").path("conflict_txid").asText())
          .isEqualTo(rival.txid());
    }
  }

  @Test
  void ofTwoOutputsFoldedIntoOneTheUnmatchedIsDoubleSpent() {
    Outpoint coin = core.coin(100_000);
    Core.Signed original = send(spend(coin, to(TILL, 30_000), to(TILL, 20_000), to(PAYER, 49_000)));
    send(spend(coin, to(TILL, 50_000), to(PAYER, 45_000)));

    assertThat(story(original.output(0))).containsExactly("seen", "replaced");
    assertThat(story(original.output(1))).containsExactly("seen", "double_spent");
  }

  @Test
  void aReplacedParentIsADoubleSpend() {
    Outpoint coin = core.coin(100_000);
    Outpoint later = core.coin(100_000);
    Core.Signed parent =
        core.send(
            spend(coin, to(Address.parse(core.newAddress("bech32"), Network.REGTEST), 99_000)));
    Outpoint id = send(spend(parent.output(0), to(TILL, 98_000))).output(0);
    // The node answers in order, so once this is seen the parent has been fetched.
    send(spend(later, to(TILL, 99_000)));
    Core.Signed rival = core.send(spend(coin, to(PAYER, 90_000)));

    assertThat(shop.hears(id, "payment.double_spent").path("conflict_txid").asText())
        .isEqualTo(rival.txid());
  }

  @Test
  void everyOutputIsCreditedWithTheNodesCountExceptOneBelowTheMinimum() {
    Core.Signed tx =
        send(
            spend(
                core.coin(100_000),
                to(TILL, 10_000),
                to(KIOSK, 20_000),
                to(STALL, 30_000),
                to(TILL, 38_000),
                to(STALL, 999)));
    core.mine(3);
    api.awaitSyncedAt(core.tip());

    assertThat(api.payments())
        .filteredOn(payment -> payment.path("txid").asText().equals(tx.txid()))
        .extracting(
            payment -> payment.path("watch_id").asText(),
            payment -> payment.path("amount_sats").asInt(),
            payment -> payment.path("confirmations").asInt())
        .containsExactlyInAnyOrder(
            tuple("till", 10_000, 3),
            tuple("kiosk", 20_000, 3),
            tuple("stall", 30_000, 3),
            tuple("till", 38_000, 3));
  }

  @Test
  void aCoinbaseIsSafeAtAHundredConfirmations() {
    String id =
        core.call("getblock", core.call("generatetoaddress", 1, KIOSK.text()).get(0).asText())
                .at("/tx/0")
                .asText()
            + ":0";
    core.mine(98);
    api.awaitSyncedAt(core.tip());
    assertThat(api.payment(id).path("state").asText()).isEqualTo("confirming");
    core.mine(1);

    assertThat(shop.hears(id, "payment.safe").path("confirmations").asInt()).isEqualTo(100);
  }

  @Test
  void aNodeThatRejectsTheChainIsSaidToBeOnAnotherBranchThatLacksASafePayment() {
    Outpoint coin = core.coin(100_000);
    Outpoint otherCoin = core.coin(100_000);
    Core.Signed conflict = core.sign(spend(coin, to(PAYER, 90_000)));
    Outpoint lacked = send(spend(coin, to(TILL, 99_000))).output(0);
    Core.Signed minedAgain = send(spend(otherCoin, to(TILL, 98_000)));
    String first = core.mine(6);
    shop.hears(lacked, "payment.safe");
    api.awaitSyncedAt(core.tip());

    core.call("invalidateblock", first);
    core.mineOnly(conflict.hex());
    core.mineOnly(minedAgain.hex());

    api.awaitProblem("is on another branch", "lacks 1 safe payment, so hold the goods: " + lacked);
    assertThat(api.get("/metrics").body()).contains("confirmd_node_diverged 1.0");

    core.mine(5);
    api.awaitSyncedAt(core.tip());
    shop.hears(lacked, "payment.revoked");
  }
}
