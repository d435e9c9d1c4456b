package dev.confirmd.it;

import static org.assertj.core.api.Assertions.assertThat;

import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.Tx;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Configs;
import dev.confirmd.testing.Core;
import dev.confirmd.testing.Jar;
import dev.confirmd.testing.Relay;
import dev.confirmd.testing.Wait;
import dev.confirmd.wallet.descriptor.Address;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** A real node with the settings that people give it. */
class CoreSettingsIT {
  @TempDir Path folder;

  private static String settings(Object peer) {
    return Configs.base("regtest", peer) + Configs.WATCHES + "risk: {timestamp_slack: 0s}\n";
  }

  private static void mineDaysAgo(Core core, int days, Address payee) {
    core.call("setmocktime", Instant.now().minus(Duration.ofDays(days)).getEpochSecond());
    core.call("generatetoaddress", 1, payee.text());
    core.call("setmocktime", 0);
  }

  private static void rescan(Client api) {
    assertThat(
            api.start("POST", "/v1/watches/till/rescan", "{\"from_height\": 1}")
                .join()
                .statusCode())
        .isEqualTo(202);
  }

  private static List<Integer> paidHeights(Client api) {
    return api.payments().stream()
        .map(payment -> payment.at("/blocks/0/height").asInt())
        .sorted()
        .toList();
  }

  @Test
  void pastItsUploadTargetARescanWaitsAndTheTipIsFollowed() throws IOException {
    try (Core core = new Core(folder.resolve("core"), "regtest", "-maxuploadtarget=500")) {
      mineDaysAgo(core, 10, Coins.TILL);
      core.mine(1);
      try (Jar daemon = Jar.run(folder, settings(core.address()))) {
        Client api = daemon.api();
        api.awaitSyncedAt(core.tip());
        rescan(api);
        api.awaitProblem("A rescan waits for block 1", "maxuploadtarget", "whitelist=download@");
        for (int i = 0; i < 20; i++) {
          api.awaitSyncedAt(core.mine(1));
        }
        assertThat(core.call("getpeerinfo").at("/0/id").asInt())
            .as("connections before this one")
            .isBetween(2, 3);

        core.stop();
        core.start("-maxuploadtarget=500", "-whitelist=download@127.0.0.1");
        Wait.until("the rescan finds it", () -> paidHeights(api).equals(List.of(1)));
      }
    }
  }

  @Test
  void afterNineDaysAwayTheBlocksPastItsUploadTargetCanBeSkipped() throws IOException {
    try (Core core = new Core(folder.resolve("core"), "regtest", "-maxuploadtarget=500")) {
      IntStream.of(9, 8, 6, 0).forEach(days -> mineDaysAgo(core, days, Coins.TILL));
      String yaml = settings(core.address()) + "start_height: 1";
      try (Jar daemon = Jar.run(folder, yaml)) {
        daemon.api().awaitProblem("No peer gives block 1", "maxuploadtarget", "--skip-to-height 3");
      }
      try (Jar daemon = Jar.run(folder, yaml, "--skip-to-height", "3")) {
        daemon.api().awaitSyncedAt(core.tip());
        assertThat(paidHeights(daemon.api())).containsExactly(3, 4);
      }
    }
  }

  @Test
  @Execution(ExecutionMode.CONCURRENT)
  void anAssumeutxoNodeIsAskedAgainOnceItHasCheckedItsSnapshot() throws IOException {
    try (Core full = new Core(folder.resolve("full"), "regtest");
        Core core = new Core(folder.resolve("core"), "regtest")) {
      // Core takes only snapshots that it knows. On regtest, one is of these 110 blocks.
      String payee =
          full.call(
                  "getdescriptorinfo",
                  "pk(0279be667ef9dcbbac55a06295ce870b07029bfcdb2dce28d959f2815b16f81798)")
              .path("descriptor")
              .asText();
      for (int i = 0; i < 110; i++) {
        full.call("setmocktime", 1598887952 + i);
        full.call("generatetodescriptor", 1, payee);
      }
      String snapshot = full.call("dumptxoutset", "snapshot", "latest").path("path").asText();
      IntStream.rangeClosed(1, 110)
          .forEach(
              height ->
                  core.call(
                      "submitheader",
                      full.call("getblockheader", full.call("getblockhash", height), false)));
      core.call("loadtxoutset", snapshot);
      mineDaysAgo(core, 1, Coins.TILL);
      core.call("setmocktime", Instant.now().minus(Duration.ofDays(1)).getEpochSecond());
      core.mine(300);
      core.call("setmocktime", 0);

      try (Jar daemon = Jar.run(folder, settings(core.address()))) {
        Client api = daemon.api();
        api.awaitSyncedAt(core.tip());
        rescan(api);
        api.awaitProblem("A rescan waits for block 1", "assumeutxo");

        IntStream.rangeClosed(1, 110)
            .forEach(
                height ->
                    core.call(
                        "submitblock",
                        full.call("getblock", full.call("getblockhash", height), 0)));
        Wait.until("the rescan finds it", () -> paidHeights(api).equals(List.of(111)));
      }
    }
  }

  @Test
  @Execution(ExecutionMode.CONCURRENT)
  void aBlockThatTakesOverHalfAMinuteThroughTorArrives() throws IOException {
    try (Core core = Core.funded(folder.resolve("core"));
        Relay tor = new Relay(core.address(), true);
        Jar daemon = Jar.run(folder, settings("node.onion") + "proxy: socks5://" + tor.address())) {
      Client api = daemon.api();
      api.awaitSyncedAt(core.tip());
      Outpoint coin = core.coin(100_000_000);
      api.awaitSyncedAt(core.tip());
      Core.Signed large =
          core.sign(
              Coins.spend(
                  coin,
                  Collections.nCopies(1150, Coins.to(Coins.PAYER, 1000))
                      .toArray(Tx.Output[]::new)));
      tor.limitTo(1_000);

      api.awaitSyncedAt(core.mineOnly(large.hex()));

      assertThat(tor.connections()).containsExactly("node.onion:18444");
    }
  }

  @Test
  void aMempoolThatIsLoadedAfterWeHaveAskedIsFound() throws IOException {
    try (Core core = Core.funded(folder.resolve("core"))) {
      String id = core.pay(Coins.TILL.text(), 10_000);
      String saved = core.call("savemempool").path("filename").asText();
      core.stop();
      core.start(
          "-peerbloomfilters", "-persistmempool=0", "-disablewallet", "-whitelist=noban@127.0.0.1");
      try (Jar daemon = Jar.run(folder, settings(core.address()))) {
        Wait.until(
            "it has asked",
            () -> core.call("getpeerinfo").at("/0/bytesrecv_per_msg").has("mempool"));
        core.call("importmempool", saved);

        assertThat(daemon.api().awaitState(id, "seen").path("amount_sats").asInt())
            .isEqualTo(10_000);
      }
    }
  }

  @ParameterizedTest
  @CsvSource({
    "-blocksonly, 0, Take blocksonly out",
    "-maxconnections=11, 1, room for an inbound connection",
    "-whitelist=noban@127.0.0.1, 0, ignores the request",
    "-nowhitelist, 0, hung up when asked"
  })
  @Execution(ExecutionMode.CONCURRENT)
  void checkAndTheStatusBothName(String option, int exitCode, String words) throws IOException {
    try (Core core = new Core(folder.resolve("core"), "regtest", option)) {
      String yaml = settings(core.address()) + "request_mempool: true";
      try (Jar check = Jar.check(folder, yaml);
          Jar daemon = Jar.run(folder, yaml)) {
        daemon.api().awaitProblem(words);
        assertThat(check.exitCode()).isEqualTo(exitCode);
        assertThat(check.out()).contains(words);
      }
    }
  }

  @Test
  void checkNamesANodeThatOffersItsMempoolButIsPastItsUploadTarget() throws IOException {
    try (Core core =
        new Core(folder.resolve("core"), "regtest", "-peerbloomfilters", "-maxuploadtarget=1k")) {
      core.mine(20);
      try (Jar daemon = Jar.run(folder, settings(core.address()))) {
        daemon.api().awaitSyncedAt(core.tip());
      }
      try (Jar check = Jar.check(folder, settings(core.address()))) {
        assertThat(check.exitCode()).isZero();
        assertThat(check.out()).contains("hung up when asked for its mempool");
      }
    }
  }

  @Test
  void checkHasNoWarningForANodeThatListsItsMempool() throws IOException {
    try (Core core = Core.funded(folder.resolve("core"), "-whitelist=noban,mempool@127.0.0.1")) {
      core.pay(Coins.TILL.text(), 10_000);
      try (Jar check = Jar.check(folder, settings(core.address()) + "request_mempool: true")) {
        assertThat(check.exitCode()).isZero();
        assertThat(check.out()).doesNotContain("Warning");
      }
    }
  }

  @Test
  void aCustomSignetIsNamedAsUnsupported() throws IOException {
    try (Core core = new Core(folder.resolve("core"), "signet", "-signetchallenge=51");
        Jar check = Jar.check(folder, Configs.base("signet", core.address()))) {
      assertThat(check.exitCode()).isOne();
      assertThat(check.out()).contains("custom signets are not supported");
    }
  }
}
