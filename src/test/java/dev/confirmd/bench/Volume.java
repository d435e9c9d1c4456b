package dev.confirmd.bench;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Iterators;
import com.google.common.collect.Lists;
import com.google.common.math.Stats;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Wallet;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.StringJoiner;

/**
 * A thousand payments in each of a thousand blocks, with a heap of 400 MB. A hundred thousand are
 * in flight at a time.
 */
final class Volume {
  private static final int BLOCKS = 1_000;
  private static final int EACH_BLOCK = 1_000;
  private static final int SAMPLES = 5;

  private Volume() {}

  static void run(Lab lab) throws Exception {
    List<Script> customers = Lab.WALLET.scripts(0, 20 * EACH_BLOCK);
    Iterator<List<Script>> payees = Iterators.cycle(Lists.partition(customers, EACH_BLOCK));
    Path folder = lab.fresh();
    StringJoiner times = new StringJoiner(", ");
    StringJoiner written = new StringJoiner(", ");
    StringJoiner memory = new StringJoiner(", ");
    try (SmallNode small = new SmallNode();
        Launched daemon =
            new Launched(
                folder,
                small.settings() + Wallet.watch("next_index: " + customers.size()),
                "-Xmx400m")) {
      Client api = daemon.api();
      api.awaitSyncedAt(small.chain.tip());
      for (int sample = 0; sample < SAMPLES; sample++) {
        List<Double> millis = new ArrayList<>();
        double before = daemon.writtenMegabytes();
        while (millis.size() < BLOCKS / SAMPLES) {
          RawTx[] block = small.paymentsTo(payees.next());
          long start = System.nanoTime();
          api.awaitSyncedAt(small.node.mine(Instant.now(), block));
          millis.add(Lab.millisSince(start));
        }
        assertThat(api.get("/metrics").statusCode()).isEqualTo(200);
        times.add(Math.round(Stats.meanOf(millis)) + " (" + Math.round(Lab.median(millis)) + ")");
        written.add(
            Long.toString(Math.round((daemon.writtenMegabytes() - before) / millis.size())));
        memory.add(Long.toString(Math.round(daemon.residentMegabytes())));
      }
      assertThat(api.get("/metrics").body())
          .contains("confirmd_payments{state=\"final\"} " + (double) (BLOCKS - 99) * EACH_BLOCK);
      lab.report(
          "1,000 payments a block for %,d blocks, in fifths: a block takes a mean (median) of %s ms and writes %s MB; resident %s MB; %.1f GB on disk",
          BLOCKS, times, written, memory, Files.size(folder.resolve("data/confirmd.db")) / 1e9);
    }
  }
}
