package dev.confirmd.bench;

import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.ListMultimap;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Core;
import java.util.Collections;
import java.util.List;

/**
 * A full block that makes many payments safe at once, in a daemon that started just before they
 * were made.
 */
final class Surge {
  private static final int ROUNDS = Integer.getInteger("rounds", 5);

  private Surge() {}

  static void run(Lab lab) throws Exception {
    List<Script> payees = Lab.WALLET.scripts(0, 10_000);
    ListMultimap<Integer, Double> committed = ArrayListMultimap.create();
    ListMultimap<Integer, Double> delivered = ArrayListMultimap.create();
    ListMultimap<Integer, Double> peaks = ArrayListMultimap.create();
    try (Core core = lab.node();
        Stopwatch stopwatch = new Stopwatch(core)) {
      for (int round = 0; round < ROUNDS; round++) {
        for (int count : List.of(1_000, 10_000)) {
          stopwatch.mine(List.of(), 0); // A recent parent, so that the fourth block is the one.
          try (Launched daemon =
              new Launched(
                  lab.fresh(), stopwatch.settings(10_100) + "risk: {timestamp_slack: 0s}")) {
            Client api = daemon.api();
            api.awaitSyncedAt(core.tip());
            for (int block = 1; block < 4; block++) {
              stopwatch.mine(block == 1 ? payees.subList(0, count) : List.of(), 0);
              api.awaitSyncedAt(core.tip());
              daemon.awaitIdle();
            }
            List<Double> millis = stopwatch.mine(List.of(), count);
            // Nothing is sent before the commit, so the first request bounds it.
            committed.put(count, Collections.min(millis));
            delivered.put(count, Collections.max(millis));
            peaks.put(count, daemon.peakMegabytes());
          }
        }
      }
    }
    for (int count : List.of(1_000, 10_000)) {
      lab.report(
          "A block that makes %,d payments safe: committed in %.0f ms, all delivered in %.0f ms; peak %.0f MB",
          count,
          Lab.median(committed.get(count)),
          Lab.median(delivered.get(count)),
          Collections.max(peaks.get(count)));
    }
    lab.report(
        "  ten times the payments take %.1f x as long to commit, and %.1f x to deliver",
        Lab.median(committed.get(10_000)) / Lab.median(committed.get(1_000)),
        Lab.median(delivered.get(10_000)) / Lab.median(delivered.get(1_000)));
  }
}
