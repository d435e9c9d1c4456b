package dev.confirmd.bench;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.Iterables;
import com.google.common.collect.LinkedListMultimap;
import com.google.common.collect.ListMultimap;
import com.google.common.collect.Streams;
import dev.confirmd.testing.Core;
import java.io.IOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.IntStream;
import org.bitcoinj.base.Sha256Hash;

/**
 * Reads the last so many full blocks: a bare client, Core's wallet, and a daemon that has just been
 * started.
 */
final class CatchUpRate {
  private static final int ROUNDS = Integer.getInteger("rounds", 5);
  private static final String MILLION = "now, with a million scripts";

  private CatchUpRate() {}

  static void run(Lab lab) throws IOException {
    Map<String, String> builds = lab.builds();
    try (Core core = lab.node()) {
      Lab.addWallet(core);
      for (int count : List.of(Lab.FULL_BLOCKS + 1, 301)) {
        measure(lab, core, builds, count);
      }
    }
  }

  private static void measure(Lab lab, Core core, Map<String, String> builds, int count)
      throws IOException {
    int first = core.height() - count + 1;
    List<Sha256Hash> blocks =
        IntStream.rangeClosed(first, core.height())
            .mapToObj(height -> Sha256Hash.wrap(core.call("getblockhash", height).asText()))
            .toList();
    try (BareClient client = new BareClient(core)) {
      lab.report(
          "Catch-up over %d blocks of %.2f MB from %s",
          count,
          client.download(blocks) / 1e6 / count,
          core.call("getnetworkinfo").path("subversion").asText());
    }
    List<Double> wallet = new ArrayList<>();
    ListMultimap<String, Double> rates = LinkedListMultimap.create();
    ListMultimap<String, Double> peaks = ArrayListMultimap.create();
    for (int round = 0; round < ROUNDS; round++) {
      try (BareClient client = new BareClient(core)) {
        long start = System.nanoTime();
        client.download(blocks);
        rates.put("a bare client", count * 1e3 / Lab.millisSince(start));
      }
      long start = System.nanoTime();
      core.call("rescanblockchain", first);
      wallet.add(count * 1e3 / Lab.millisSince(start));
      for (String name :
          Iterables.concat(
              builds.keySet(), first == FullBlocks.FIRST_HEIGHT ? List.of(MILLION) : List.of())) {
        try (Launched daemon =
            name.equals(MILLION)
                ? new Launched(lab.daemon(Lab.MANY), Lab.settings(core.address(), Lab.MANY))
                : new Launched(
                    builds.get(name),
                    lab.fresh(),
                    Lab.settings(core.address(), Lab.FEW) + "start_height: " + first)) {
          rates.put(
              name,
              count / (daemon.secondsUntil("In sync") - daemon.secondsUntil("Connecting to")));
          peaks.put(name, daemon.peakMegabytes());
          assertThat(daemon.api().payments()).hasSize(count / Lab.BLOCKS_PER_PAYMENT);
        }
      }
    }
    assertThat(core.call("listunspent")).hasSize(Lab.FULL_BLOCKS / Lab.BLOCKS_PER_PAYMENT);
    lab.report(
        "  Core's wallet rescan: %.0f blocks/s (%.0f to %.0f)",
        Lab.median(wallet), Collections.min(wallet), Collections.max(wallet));
    for (String name : rates.keySet()) {
      List<Double> own = rates.get(name);
      List<Double> ratios =
          Streams.zip(own.stream(), wallet.stream(), (rate, wallets) -> rate / wallets).toList();
      lab.report(
          "  %s: %.0f blocks/s, %.2f x the wallet (%.2f to %.2f)%s",
          name,
          Lab.median(own),
          Lab.median(ratios),
          Collections.min(ratios),
          Collections.max(ratios),
          peaks.containsKey(name)
              ? "; peak " + Math.round(Collections.max(peaks.get(name))) + " MB"
              : "");
    }
  }
}
