package dev.confirmd.it;

import static org.assertj.core.api.Assertions.assertThat;

import dev.confirmd.testing.Client;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Configs;
import dev.confirmd.testing.Core;
import dev.confirmd.testing.Jar;
import dev.confirmd.testing.Told;
import dev.confirmd.testing.Wait;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * What a real node does besides following the chain: stop, hang, prune, sync, or be another
 * network's.
 */
class CoreNodeIT {
  @TempDir Path folder;

  private static String settings(Object... peers) {
    return Configs.base("regtest", peers) + Configs.WATCHES + "risk: {timestamp_slack: 0s}\n";
  }

  @Test
  void fiveRestartsLeaveOneConnectionAndLoseNothing() throws IOException {
    try (Core core = Core.funded(folder.resolve("core"));
        Jar daemon = Jar.run(folder, settings(core.address()))) {
      Client api = daemon.api();
      List<String> ids = new ArrayList<>();
      for (int restart = 0; restart < 5; restart++) {
        api.awaitSyncedAt(core.tip());
        core.stop();
        api.awaitProblem("No connection to " + core.address());
        core.start();
        ids.add(core.pay(Coins.TILL.text(), 10_000));
        core.mine(1);
      }
      core.mine(5);
      api.awaitSyncedAt(core.tip());

      assertThat(core.call("getconnectioncount").asInt()).isEqualTo(1);
      assertThat(ids)
          .allSatisfy(
              id -> assertThat(Told.story(api.events(), id)).containsExactly("seen", "safe"));
    }
  }

  @Test
  @Execution(ExecutionMode.CONCURRENT)
  void aFrozenNodeIsDroppedWhileAnotherCarriesOn() throws IOException {
    try (Core frozen = new Core(folder.resolve("frozen"), "regtest");
        Core core = Core.funded(folder.resolve("core"));
        Jar daemon = Jar.run(folder, settings(frozen.address(), core.address()))) {
      Client api = daemon.api();
      daemon.awaitLog("Connected to " + frozen.address());
      frozen.signal("STOP");
      String id = core.pay(Coins.TILL.text(), 10_000);
      core.mine(5);
      api.awaitState(id, "safe");
      daemon.awaitLog(frozen.address() + ": it has not answered for 30s");
      frozen.signal("CONT");

      Wait.until(
          "it is dialled again", () -> api.json("/v1/status").at("/peers/0/connected").asBoolean());
    }
  }

  @ParameterizedTest
  @CsvSource({"main, mainnet", "test, testnet3", "testnet4, testnet4", "signet, signet"})
  void eachNetworksNodeIsSpokenToAndFoundToBeSyncing(String chain, String network)
      throws IOException {
    try (Core core = new Core(folder.resolve("core"), chain);
        Jar daemon = Jar.run(folder, Configs.base(network, core.address()))) {
      daemon.awaitLog("Connected to " + core.address(), "still syncing");
      daemon.api().awaitProblem("still syncing");

      assertThat(daemon.api().get("/readyz").statusCode()).isEqualTo(503);
    }
  }

  @Test
  void anEmptyAnswerFromASyncingNodeIsNotTakenForAgreement() throws IOException {
    try (Core core = Core.funded(folder.resolve("core"));
        Jar daemon = Jar.run(folder, settings(core.address()))) {
      Client api = daemon.api();
      api.awaitSyncedAt(core.tip());
      core.stop();
      core.start("-minimumchainwork=ffffff");
      api.awaitProblem("still syncing");

      assertThat(api.get("/readyz").statusCode()).isEqualTo(503);
    }
  }

  @Test
  void aNodeOfAnotherNetworkIsNamedAsTheLikelyCause() throws IOException {
    try (Core core = new Core(folder.resolve("core"), "regtest");
        Jar daemon = Jar.run(folder, Configs.base("signet", core.address()))) {
      daemon.awaitLog("check that it is a signet node");
      daemon.api().awaitProblem("check that it is a signet node");

      assertThat(daemon.api().get("/readyz").statusCode()).isEqualTo(503);
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"-whitelist=noban@127.0.0.1", "-nowhitelist"})
  void prunedBlocksAreWaitedForUntilTheOperatorGivesThemUp(String permission) throws IOException {
    try (Core core = Core.funded(folder.resolve("core"), "-prune=1", "-fastprune", permission)) {
      int stoppedAt = core.height();
      try (Jar daemon = Jar.run(folder, settings(core.address()))) {
        daemon.api().awaitSyncedAt(core.tip());
      }
      String pruned = core.pay(Coins.TILL.text(), 10_000);
      core.mine(900);
      String kept = core.pay(Coins.TILL.text(), 20_000);
      core.mine(100);
      assertThat(core.call("pruneblockchain", 700).asInt()).isGreaterThan(stoppedAt);

      try (Jar daemon = Jar.run(folder, settings(core.address()))) {
        String advice = "--skip-to-height " + (core.height() - 288);
        daemon.awaitLog("No peer gives block " + (stoppedAt + 1), advice);
        daemon.api().awaitProblem("pruned", advice);
        assertThat(daemon.api().get("/readyz").statusCode()).isEqualTo(503);
        assertThat(daemon.api().json("/v1/status").path("height").asInt()).isEqualTo(stoppedAt);
      }
      // Even a height that is too high gives up no block that the node promises.
      try (Jar daemon = Jar.run(folder, settings(core.address()), "--skip-to-height", "999999")) {
        daemon.api().awaitSyncedAt(core.tip());
        assertThat(daemon.api().payments())
            .extracting(payment -> payment.path("id").asText())
            .containsExactly(kept)
            .doesNotContain(pruned);
        assertThat(daemon.log()).contains("Skipping blocks " + (stoppedAt + 1));
      }
    }
  }

  @ParameterizedTest
  @CsvSource({"-peerbloomfilters, false", "-whitelist=mempool@127.0.0.1, true"})
  void theMempoolIsAskedForWhereThatIsAllowed(String option, boolean request) throws IOException {
    try (Core core = Core.funded(folder.resolve("core"), option)) {
      String id = core.pay(Coins.TILL.text(), 10_000);
      try (Jar daemon = Jar.run(folder, settings(core.address()) + "request_mempool: " + request)) {
        assertThat(daemon.api().awaitState(id, "seen").path("amount_sats").asInt())
            .isEqualTo(10_000);
        assertThat(daemon.log()).doesNotContain("No connection");
      }
    }
  }

  @Test
  void aNodeThatHangsUpOnThatRequestIsNotAskedAgain() throws IOException {
    try (Core core = Core.funded(folder.resolve("core"));
        Jar daemon = Jar.run(folder, settings(core.address()) + "request_mempool: true")) {
      Client api = daemon.api();
      api.awaitProblem("hung up when asked for its mempool");
      api.awaitSyncedAt(core.tip());
      api.awaitState(core.pay(Coins.TILL.text(), 10_000), "seen");

      assertThat(core.call("getpeerinfo").at("/0/id").asInt())
          .as("the second connection is still the one")
          .isEqualTo(1);
    }
  }
}
