package dev.confirmd.bench;

import static java.util.stream.Collectors.joining;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Configs;
import dev.confirmd.testing.Wait;
import dev.confirmd.testing.Wallet;
import dev.confirmd.wallet.descriptor.Descriptor;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;

/**
 * What one payment costs, with few or many others in flight, and when it lands at the far end of a
 * wide window.
 */
final class StepCost {
  private static final int SAMPLES = 100;
  private static final int GAP = 50_000;

  private StepCost() {}

  static void run(Lab lab) throws Exception {
    for (Map.Entry<String, String> build : lab.builds().entrySet()) {
      double few = newPayment(lab, build.getValue(), 500);
      double many = newPayment(lab, build.getValue(), 50_000);
      lab.report(
          "%s: a new unconfirmed payment takes %.1f ms with 500 in flight, and %.1f ms with 50,000: %.2f x",
          build.getKey(), few, many, many / few);
      lab.report(
          "%s: the next block, after a payment to the far end of a 2-of-3 watch with a gap of 50,000: %.0f ms",
          build.getKey(), farEnd(lab, build.getValue()));
    }
  }

  /** The median from its announcement to its webhook. */
  private static double newPayment(Lab lab, String launcher, int inFlight) throws Exception {
    try (SmallNode small = new SmallNode();
        Launched daemon =
            new Launched(
                launcher,
                lab.fresh(),
                small.settings() + Configs.WATCHES + small.webhook("payment.seen"))) {
      daemon.api().awaitSyncedAt(small.chain.tip());
      for (int left = inFlight; left > 0; left -= 10_000) {
        RawTx[] block =
            small.paymentsTo(Collections.nCopies(Math.min(left, 10_000), Coins.KIOSK.script()));
        small.millisUntilHeard(block.length, () -> small.node.mine(Instant.now(), block));
      }
      List<Double> millis = new ArrayList<>();
      for (RawTx payment :
          small.paymentsTo(Collections.nCopies(2 * SAMPLES, Coins.TILL.script()))) {
        Thread.sleep(20); // For the last one's delivery to be recorded.
        millis.add(small.millisUntilHeard(1, () -> small.node.relay(payment)));
      }
      return Lab.median(millis.subList(SAMPLES, 2 * SAMPLES));
    }
  }

  /**
   * From the first of the two blocks until the API has a payment in the second. The first also pays
   * the end of the window that it opens.
   */
  private static double farEnd(Lab lab, String launcher) throws Exception {
    String multisig =
        IntStream.range(0, 3)
            .mapToObj(number -> Wallet.key(number, true) + "/0/*")
            .collect(joining(",", "wsh(sortedmulti(2,", "))"));
    Descriptor wallet = Descriptor.parse(multisig, Network.REGTEST);
    String watches =
        Configs.WATCHES.replace(
            "]", ", {id: wide, descriptor: '" + multisig + "', gap_limit: " + GAP + "}]");
    try (SmallNode small = new SmallNode();
        Launched daemon = new Launched(launcher, lab.fresh(), small.settings() + watches)) {
      Client api = daemon.api();
      api.awaitSyncedAt(small.chain.tip());
      daemon.awaitIdle();
      RawTx[] far =
          small.paymentsTo(
              List.of(
                  wallet.scripts(GAP - 1, GAP).get(0),
                  wallet.scripts(2 * GAP - 1, 2 * GAP).get(0)));
      RawTx[] next = small.paymentsTo(List.of(Coins.TILL.script()));
      long start = System.nanoTime();
      small.node.mine(Instant.now(), far);
      small.node.mine(Instant.now(), next);
      Wait.patiently()
          .until(() -> api.get("/v1/payments/" + next[0].output(0)).statusCode() == 200);
      double millis = Lab.millisSince(start);
      api.awaitState(far[1].output(0), "confirming");
      return millis;
    }
  }
}
