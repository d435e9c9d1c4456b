package dev.confirmd.bench;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.ListMultimap;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Configs;
import java.time.Instant;
import java.util.Collections;

/**
 * Blocks with 10,000 payments in flight, with and without deterrence, in pairs that raise the same
 * events.
 */
final class DeterrenceCost {
  private static final int ROUNDS = Integer.getInteger("rounds", 8);
  private static final int PAYMENTS = 10_000;

  private DeterrenceCost() {}

  static void run(Lab lab) throws Exception {
    // The payments are of 10,000 sats, so at the real reward they all fit at three confirmations,
    // and at the small one none does.
    compare(lab, "makes them all safe", 3, 312_500_000, 3);
    compare(lab, "leaves them all waiting", 100, 1_000, 4);
  }

  private static void compare(
      Lab lab, String outcome, int minConfirmations, long reward, int timedBlock) throws Exception {
    ListMultimap<Boolean, Double> millis = ArrayListMultimap.create();
    for (int round = 0; round < 2 * ROUNDS; round++) {
      boolean deters = round % 4 == 1 || round % 4 == 2;
      String policy =
          "policies: {default: {max_risk: 90%%, min_confirmations: %s, %s}}\n"
              .formatted(minConfirmations, deters ? "deter_share: 30%" : "");
      try (SmallNode small = new SmallNode();
          Launched daemon =
              new Launched(
                  lab.fresh(),
                  small.settings().replace("risk: {", "risk: {block_reward_sats: " + reward + ", ")
                      + Configs.WATCHES
                      + policy)) {
        Client api = daemon.api();
        api.awaitSyncedAt(small.chain.tip());
        RawTx[] payments = small.paymentsTo(Collections.nCopies(PAYMENTS, Coins.TILL.script()));
        for (int block = 1; block < timedBlock; block++) {
          api.awaitSyncedAt(small.node.mine(Instant.now(), block == 1 ? payments : new RawTx[0]));
          daemon.awaitIdle();
        }
        double before = secondsOnBlocks(api);
        api.awaitSyncedAt(small.node.mine(Instant.now()));
        daemon.awaitIdle();
        millis.put(deters, 1000 * (secondsOnBlocks(api) - before));
        assertThat(api.payment(payments[0].output(0)).path("state").asText())
            .isEqualTo(timedBlock >= minConfirmations ? "safe" : "confirming");
      }
    }
    double plain = Lab.median(millis.get(false));
    double deterring = Lab.median(millis.get(true));
    lab.report(
        "A block with 10,000 payments in flight that %s is committed in %.0f ms, and in %.0f ms under a deterring policy: %.2f x",
        outcome, plain, deterring, deterring / plain);
  }

  private static double secondsOnBlocks(Client api) {
    return Double.parseDouble(
        api.get("/metrics")
            .body()
            .replaceFirst("(?s).*\nconfirmd_block_processing_seconds_sum (\\S+).*", "$1"));
  }
}
