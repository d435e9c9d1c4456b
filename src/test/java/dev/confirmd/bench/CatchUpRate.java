package dev.confirmd.bench;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.ListMultimap;
import dev.confirmd.testing.Core;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import org.bitcoinj.base.Sha256Hash;

/** Reads the full blocks: a bare client, Core's wallet, and a daemon that has just been started. */
final class CatchUpRate {
  private static final int ROUNDS = Integer.getInteger("rounds", 5);

  private CatchUpRate() {}

  static void run(Lab lab) throws IOException {
    try (Core core = lab.node()) {
      List<Sha256Hash> blocks =
          IntStream.rangeClosed(FullBlocks.FIRST_HEIGHT, core.height())
              .mapToObj(height -> Sha256Hash.wrap(core.call("getblockhash", height).asText()))
              .toList();
      int payments = Lab.FULL_BLOCKS / Lab.BLOCKS_PER_PAYMENT;
      try (BareClient client = new BareClient(core)) {
        lab.report(
            "Catch-up over %d blocks of %.2f MB from %s",
            blocks.size(),
            client.download(blocks) / 1e6 / blocks.size(),
            core.call("getnetworkinfo").path("subversion").asText());
      }
      Lab.addWallet(core);
      List<Double> bare = new ArrayList<>();
      List<Double> wallet = new ArrayList<>();
      ListMultimap<Integer, Double> rates = ArrayListMultimap.create();
      ListMultimap<Integer, Double> peaks = ArrayListMultimap.create();
      for (int round = 0; round < ROUNDS; round++) {
        try (BareClient client = new BareClient(core)) {
          long start = System.nanoTime();
          client.download(blocks);
          bare.add(blocks.size() * 1e3 / Lab.millisSince(start));
        }
        long start = System.nanoTime();
        core.call("rescanblockchain", FullBlocks.FIRST_HEIGHT);
        wallet.add(blocks.size() * 1e3 / Lab.millisSince(start));
        assertThat(core.call("listunspent")).hasSize(payments);

        for (int scripts : List.of(Lab.FEW, Lab.MANY)) {
          try (Launched daemon =
              new Launched(lab.daemon(scripts), Lab.settings(core.address(), scripts))) {
            rates.put(
                scripts,
                blocks.size()
                    / (daemon.secondsUntil("In sync") - daemon.secondsUntil("Connecting to")));
            peaks.put(scripts, daemon.peakMegabytes());
            assertThat(daemon.api().payments()).hasSize(payments);
          }
        }
      }
      lab.report(
          "  bare client %.0f blocks/s; Core's wallet rescan %.0f",
          Lab.median(bare), Lab.median(wallet));
      for (int scripts : List.of(Lab.FEW, Lab.MANY)) {
        double rate = Lab.median(rates.get(scripts));
        lab.report(
            "  %,d scripts: %.0f blocks/s (%.0f to %.0f), %.2f x the wallet, %.2f x the bare client; peak %.0f MB",
            scripts,
            rate,
            Collections.min(rates.get(scripts)),
            Collections.max(rates.get(scripts)),
            rate / Lab.median(wallet),
            rate / Lab.median(bare),
            Collections.max(peaks.get(scripts)));
      }
      lab.report(
          "  a million scripts cost %+.0f%%",
          100 * (Lab.median(rates.get(Lab.FEW)) / Lab.median(rates.get(Lab.MANY)) - 1));
    }
  }
}
