package dev.confirmd.it;

import static org.assertj.core.api.Assertions.assertThat;

import dev.confirmd.testing.Client;
import dev.confirmd.testing.Configs;
import dev.confirmd.testing.Core;
import dev.confirmd.testing.Jar;
import dev.confirmd.testing.PostgresServer;
import dev.confirmd.testing.ShopServer;
import dev.confirmd.testing.Told;
import dev.confirmd.testing.Wait;
import dev.confirmd.testing.Wallet;
import java.io.IOException;
import java.nio.file.Path;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Sixty orders in one block of a real Bitcoin Core, watched by two packaged instances on one
 * PostgreSQL.
 */
class CoreDeterrenceIT {
  @TempDir Path folder;
  private Core core;
  private Jar daemon;

  private long safe() throws IOException {
    Client api = daemon.api();
    api.awaitSyncedAt(core.tip());
    return api.payments().stream()
        .filter(payment -> payment.path("state").asText().equals("safe"))
        .count();
  }

  @Test
  void theyGoInWavesAcrossARestartATakeoverAndAReorganisation() throws IOException {
    try (Core node = Core.funded(folder.resolve("node"));
        PostgresServer postgres = new PostgresServer(folder.resolve("postgres"));
        ShopServer shop = new ShopServer()) {
      core = node;
      String yaml =
          Configs.base("regtest", core.address())
              + Wallet.watch("gap_limit: 100")
              + shop.yaml()
              + postgres.yaml(postgres.create())
              + "risk: {timestamp_slack: 0s, block_reward_sats: 312500000}\npolicies: {default: {max_risk: 90%, deter_share: 30%}}";
      daemon = Jar.run(folder.resolve("first"), yaml);
      assertThat(safe()).isZero();
      IntStream.range(0, 60).forEach(index -> core.pay(Wallet.address(index).text(), 5_000_000));

      String ordersBlock = core.mine(1);
      assertThat(safe()).isEqualTo(3);
      assertThat(daemon.api().get("/metrics").body())
          .contains(
              "confirmd_released_sats{depth=\"1\"} 1.5E7",
              "confirmd_break_even_sats{attacker_share=\"0.3\",depth=\"1\"} 8.2");

      daemon.close();
      daemon = Jar.run(folder.resolve("first"), yaml);
      assertThat(safe()).isEqualTo(3);
      core.mine(1);
      assertThat(safe()).isEqualTo(9);

      try (Jar killed = daemon) {
        daemon = Jar.run(folder.resolve("second"), yaml);
        daemon.awaitLog("Standing by");
      }
      assertThat(safe()).isEqualTo(9);
      core.mine(1);
      assertThat(safe()).isEqualTo(21);

      // On the new branch the orders are in the third of four blocks.
      core.call("invalidateblock", ordersBlock);
      core.mineOnly();
      core.mineOnly();
      core.mine(2);
      for (long expected : new long[] {9, 21, 37, 60}) {
        assertThat(safe()).isEqualTo(expected);
        core.mine(1);
      }
      Wait.patiently()
          .untilAsserted(
              () ->
                  assertThat(
                          shop.taken().stream()
                              .filter(event -> Told.type(event).matches("payment.(safe|revoked)"))
                              .collect(
                                  Collectors.toMap(
                                      event -> event.at("/data/id").asText(),
                                      Told::type,
                                      (earlier, later) -> later))
                              .values())
                      .hasSize(60)
                      .containsOnly("payment.safe"));
    } finally {
      if (daemon != null) {
        daemon.close();
      }
    }
  }
}
