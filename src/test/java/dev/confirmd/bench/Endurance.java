package dev.confirmd.bench;

import static dev.confirmd.testing.Coins.coin;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Lists;
import dev.confirmd.app.demo.LoopbackNode;
import dev.confirmd.bitcoin.Frames;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.bitcoin.Tx;
import dev.confirmd.bitcoin.regtest.NodeChain;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.ShopServer;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.SplittableRandom;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;

/**
 * Resident memory over 10,000 blocks and a million unrelated mempool transactions, with a payment
 * in every tenth block, its webhooks, and a scrape every hundred. The node is the built-in one,
 * since Bitcoin Core paces its announcements of transactions.
 */
final class Endurance {
  private static final int BLOCKS = 10_000;
  private static final int BLOCKS_PER_BATCH = 10;
  private static final int TRANSACTIONS_PER_BATCH = 1_000;

  private Endurance() {}

  static void run(Lab lab) throws Exception {
    for (int scripts : List.of(Lab.FEW, Lab.MANY)) {
      NodeChain chain = new NodeChain();
      while (chain.height() < FullBlocks.FIRST_HEIGHT) {
        chain.mine(Instant.now(), List.of());
      }
      try (LoopbackNode node = new LoopbackNode(Network.REGTEST, chain, 0);
          ShopServer shop = new ShopServer();
          Launched daemon =
              new Launched(
                  lab.daemon(scripts), Lab.settings(node.address(), scripts) + shop.yaml())) {
        List<String> samples = play(chain, node, daemon);
        lab.report(
            "Resident memory with %,d scripts, every 2,000 blocks: %s MB; peak %.0f MB",
            scripts, String.join(", ", samples), daemon.peakMegabytes());
      }
    }
  }

  private static List<String> play(NodeChain chain, LoopbackNode node, Launched daemon)
      throws Exception {
    Semaphore fetched = new Semaphore(0);
    node.frameWith(
        (command, payload) -> {
          fetched.release(command.equals("tx") ? 1 : 0);
          return Frames.of(Network.REGTEST, command, payload);
        });
    Client api = daemon.api();
    api.awaitSyncedAt(chain.tip());
    SplittableRandom random = new SplittableRandom(7);
    List<Script> payees = Lab.WALLET.scripts(0, 900);
    List<String> samples = new ArrayList<>();
    for (int batch = 1; batch <= BLOCKS / BLOCKS_PER_BATCH; batch++) {
      List<RawTx> unrelated =
          IntStream.range(batch * TRANSACTIONS_PER_BATCH, (batch + 1) * TRANSACTIONS_PER_BATCH)
              .mapToObj(
                  coin ->
                      Coins.spend(
                          Coins.coin(coin), new Tx.Output(1_000, FullBlocks.stranger(random))))
              .toList();
      chain.setMempool(unrelated);
      node.sendToAll("inv", Frames.inventory(Frames.INVENTORY_TX, chain.mempool()));
      assertThat(fetched.tryAcquire(TRANSACTIONS_PER_BATCH, 1, TimeUnit.MINUTES)).isTrue();
      node.mine(
          Instant.now(),
          Coins.spend(Coins.coin(-batch), new Tx.Output(1_000, payees.get(batch % payees.size()))));
      for (List<RawTx> some :
          Lists.partition(unrelated, TRANSACTIONS_PER_BATCH / (BLOCKS_PER_BATCH - 1) + 1)) {
        node.mine(Instant.now(), some.toArray(RawTx[]::new));
      }
      api.awaitSyncedAt(chain.tip());
      if (batch % 10 == 0) {
        assertThat(api.get("/metrics").statusCode()).isEqualTo(200);
      }
      if (batch % 200 == 0) {
        samples.add(Long.toString(Math.round(daemon.residentMegabytes())));
      }
    }
    assertThat(api.get("/metrics").body())
        .contains("confirmd_events_total{event=\"payment.seen\"} 1000.0");
    return samples;
  }
}
