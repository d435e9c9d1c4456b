package dev.confirmd.it;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Configs;
import dev.confirmd.testing.Core;
import dev.confirmd.testing.Jar;
import dev.confirmd.testing.Paper;
import dev.confirmd.testing.ShopServer;
import dev.confirmd.testing.Wait;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The main job, against a Bitcoin Core with default P2P settings. */
class CorePaymentsIT {
  @TempDir Path folder;

  /** Mines until each payment is safe, and checks at each block that the formula agrees. */
  private static int confirmUntilSafe(Core core, Client api, List<String> ids, Instant clockStart) {
    for (int z = 1; z < 30; z++) {
      double atLeast = Duration.between(clockStart, Instant.now()).toMillis() / 1000.0;
      core.mine(1);
      api.awaitSyncedAt(core.tip());
      double atMost = Duration.between(clockStart, Instant.now()).toMillis() / 1000.0;
      boolean safe = Paper.risk(z, 0.1, atMost) < 0.001;
      assertThat(Paper.risk(z, 0.1, Math.max(0, atLeast)) < 0.001)
          .as("the test is not on a knife's edge")
          .isEqualTo(safe);
      for (String id : ids) {
        assertThat(api.payment(id).path("confirmations").asInt()).isEqualTo(z);
        assertThat(api.payment(id).path("state").asText()).isEqualTo(safe ? "safe" : "confirming");
      }
      if (safe) {
        return z;
      }
    }
    throw new AssertionError("never safe");
  }

  private static Instant tipTime(Core core) {
    return Instant.ofEpochSecond(core.call("getblockheader", core.tip()).path("time").asLong());
  }

  /** Mines a block whose arrival can be trusted, being over five seconds from its neighbours. */
  private static Instant mineApart(Core core, Client api, Duration age) {
    Runnable letTheBurstWindowPass =
        () -> {
          Instant end = Instant.now().plusMillis(5200);
          Wait.until("the burst window has passed", () -> Instant.now().isAfter(end));
        };
    api.awaitSyncedAt(core.tip());
    letTheBurstWindowPass.run();
    core.call("setmocktime", Instant.now().minus(age).getEpochSecond());
    core.mineOnly();
    core.call("setmocktime", 0);
    api.awaitSyncedAt(core.tip());
    letTheBurstWindowPass.run();
    return tipTime(core);
  }

  @Test
  void everyAddressTypeIsSeenAndTurnsSafeAtTheFormulasBlock() throws IOException {
    try (Core core = Core.funded(folder.resolve("core"));
        ShopServer shop = new ShopServer()) {
      System.out.println(
          "Testing against " + core.call("getnetworkinfo").path("subversion").asText());
      String key = core.call("getaddressinfo", core.newAddress("bech32")).path("pubkey").asText();
      String p2wsh =
          core.call("createmultisig", 1, List.of(key), "bech32").path("address").asText();
      List<String> addresses =
          List.of(
              core.newAddress("legacy"),
              core.newAddress("p2sh-segwit"),
              core.newAddress("bech32"),
              p2wsh,
              core.newAddress("bech32m"));
      String watches =
          addresses.stream()
              .map(address -> "- address: " + address + "\n")
              .collect(joining("", "watches:\n", ""));
      try (Jar daemon =
          Jar.run(folder, Configs.base("regtest", core.address()) + watches + shop.yaml())) {
        Client api = daemon.api();
        api.awaitSyncedAt(core.tip());
        List<String> ids =
            addresses.stream()
                .map(address -> core.pay(address, 100_000 + addresses.indexOf(address)))
                .toList();
        Instant parent = mineApart(core, api, Duration.ZERO);
        for (int i = 0; i < ids.size(); i++) {
          JsonNode seen = shop.hears(ids.get(i), "payment.seen");
          assertThat(
                  List.of(
                      seen.path("state").asText(),
                      seen.path("address").asText(),
                      seen.path("amount_sats").asInt()))
              .isEqualTo(List.of("seen", addresses.get(i), 100_000 + i));
        }

        int z = confirmUntilSafe(core, api, ids, parent);

        assertThat(z).isEqualTo(4);
        for (String id : ids) {
          JsonNode safe = shop.hears(id, "payment.safe");
          assertThat(safe.path("confirmations").asInt()).isEqualTo(z);
          assertThat(safe.path("clock").toString())
              .isEqualTo("{\"started_at\":\"" + parent + "\",\"estimated\":false}");
          assertThat(daemon.log()).containsPattern("payment.safe .*" + id + ".*z=4");
        }
      }
    }
  }

  @Test
  void anOldParentBlockMakesTheSamePaymentWaitLonger() throws IOException {
    try (Core core = Core.funded(folder.resolve("core"));
        Jar daemon =
            Jar.start(
                folder,
                "run",
                "--network",
                "regtest",
                "--peer",
                core.address(),
                "--listen",
                "127.0.0.1:0",
                "--watch",
                Coins.TILL.text())) {
      Client api =
          new Client(
              daemon.api().address(), Files.readString(folder.resolve("data/api-token")).strip());
      api.awaitSyncedAt(core.tip());
      String id = core.pay(Coins.TILL.text(), 100_000);
      api.awaitState(id, "seen");
      Instant parent = mineApart(core, api, Duration.ofMinutes(110));

      // It came so long after its stamp that it is doubted, and the slack of two hours applies.
      assertThat(confirmUntilSafe(core, api, List.of(id), parent.minus(Duration.ofHours(2))))
          .isEqualTo(Paper.confirmationsNeeded(0.1, 230 * 60, 0.001))
          .isGreaterThan(6);
    }
  }

  @Test
  void aTransactionIsTakenWhateverItsVersionLockTimeOrReplacementFlag() throws IOException {
    try (Core core = Core.funded(folder.resolve("core"));
        Jar daemon = Jar.run(folder, Configs.base("regtest", core.address()) + Configs.WATCHES)) {
      List<Outpoint> coins = Stream.generate(() -> core.coin(100_000)).limit(3).toList();
      Client api = daemon.api();
      api.awaitSyncedAt(core.tip());
      List<Outpoint> ids = new ArrayList<>();
      for (int version = 1; version <= 3; version++) {
        Outpoint coin = coins.get(version - 1);
        Core.Signed tx =
            core.sign(
                core.call(
                        "createrawtransaction",
                        List.of(Map.of("txid", coin.txid().toString(), "vout", coin.vout())),
                        Map.of(Coins.TILL.text(), "0.00099"),
                        version == 1 ? 0 : core.height(),
                        version != 1,
                        version)
                    .asText());
        core.call("sendrawtransaction", tx.hex());
        ids.add(tx.output(0));
      }

      assertThat(ids)
          .allSatisfy(
              id ->
                  assertThat(api.awaitState(id, "seen").path("amount_sats").asInt())
                      .isEqualTo(99_000));
    }
  }
}
