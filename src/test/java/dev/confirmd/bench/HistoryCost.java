package dev.confirmd.bench;

import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.ListMultimap;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.risk.History;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Core;
import java.util.Collections;
import java.util.List;

/** A block that makes 10,000 payments safe under each model in turn, with the same events. */
final class HistoryCost {
  private static final int ROUNDS = Integer.getInteger("rounds", 8);
  private static final int PAYMENTS = 10_000;

  private HistoryCost() {}

  static void run(Lab lab) throws Exception {
    List<Script> payees = Lab.WALLET.scripts(0, PAYMENTS);
    ListMultimap<String, Double> committed = ArrayListMultimap.create();
    try (Core core = lab.node();
        Stopwatch stopwatch = new Stopwatch(core)) {
      core.mine(History.MAX_INTERVALS);
      for (int round = 0; round < 2 * ROUNDS; round++) {
        String model = List.of("race", "history", "history", "race").get(round % 4);
        stopwatch.mine(List.of(), 0);
        String rules =
            "risk: {timestamp_slack: 0s, attacker_shares: [0.02, 0.05, 0.1, 0.45]}\npolicies: {default: {model: %s, max_risk: 0.1%%, min_confirmations: 4}}";
        try (Launched daemon =
            new Launched(
                lab.fresh(), stopwatch.settings(PAYMENTS + 100) + rules.formatted(model))) {
          Client api = daemon.api();
          api.awaitSyncedAt(core.tip());
          for (int block = 1; block < 4; block++) {
            stopwatch.mine(block == 1 ? payees : List.of(), 0);
            api.awaitSyncedAt(core.tip());
            daemon.awaitIdle();
          }
          committed.put(model, Collections.min(stopwatch.mine(List.of(), PAYMENTS)));
        }
      }
    }
    double race = Lab.median(committed.get("race"));
    double history = Lab.median(committed.get("history"));
    lab.report(
        "A block with 10,000 payments in flight is committed in %.0f ms under race, and %.0f ms under history: %.2f x",
        race, history, history / race);
  }
}
