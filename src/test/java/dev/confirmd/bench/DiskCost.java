package dev.confirmd.bench;

import static org.assertj.core.api.Assertions.assertThat;

import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Wait;
import dev.confirmd.testing.Wallet;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * How much a stopped daemon's file has grown for each payment, less what the same blocks cost
 * without any.
 */
final class DiskCost {
  private static final int BLOCKS = 100;
  private static final int EACH_BLOCK = 10;

  private DiskCost() {}

  static void run(Lab lab) throws Exception {
    for (Map.Entry<String, String> build : lab.builds().entrySet()) {
      long empty = bytesAfter(lab, build.getValue(), 0, false);
      double payments = 1000.0 * BLOCKS * EACH_BLOCK;
      lab.report(
          "%s: a payment takes %.1f kB if it is followed to final with one webhook, and %.1f kB if a rescan finds it",
          build.getKey(),
          (bytesAfter(lab, build.getValue(), EACH_BLOCK, false) - empty) / payments,
          (bytesAfter(lab, build.getValue(), EACH_BLOCK, true) - empty) / payments);
    }
  }

  private static long bytesAfter(Lab lab, String launcher, int eachBlock, boolean rescanned)
      throws Exception {
    Path folder = lab.fresh();
    try (SmallNode small = new SmallNode()) {
      String yaml = small.settings() + small.webhook("");
      try (Launched daemon =
          new Launched(launcher, folder, yaml + (rescanned ? "" : Wallet.watch("")))) {
        Client api = daemon.api();
        api.awaitSyncedAt(small.chain.tip());
        for (int block = 0; block < BLOCKS + 100; block++) {
          RawTx[] payments =
              small.paymentsTo(
                  block < BLOCKS
                      ? Lab.WALLET.scripts(block * eachBlock, (block + 1) * eachBlock)
                      : List.of());
          Stream.of(payments).forEach(small.node::relay);
          api.awaitSyncedAt(small.node.mine(Instant.now(), payments));
        }
        if (rescanned) {
          assertThat(
                  api.post(
                          "/v1/watches",
                          "{'id': 'shop', 'since_height': 1, 'descriptor': '"
                              + Wallet.DESCRIPTOR
                              + "'}")
                      .statusCode())
              .isEqualTo(201);
        }
        String allFinal = "confirmd_payments{state=\"final\"} " + BLOCKS * eachBlock + ".0";
        Wait.until(
            "all is final and delivered",
            () ->
                api.get("/metrics").body().contains(allFinal)
                    && api.json("/v1/deliveries?state=pending").path("items").isEmpty());
      }
    }
    assertThat(folder.resolve("data/confirmd.db-wal")).doesNotExist();
    return Files.size(folder.resolve("data/confirmd.db"));
  }
}
