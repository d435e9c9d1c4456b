package dev.confirmd.bench;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.Iterators;
import com.google.common.collect.ListMultimap;
import com.google.common.collect.Lists;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Core;
import dev.confirmd.testing.Wait;
import dev.confirmd.wallet.descriptor.Address;
import java.net.URI;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.stream.IntStream;

/**
 * From a full block to each {@code payment.safe}, as in {@link Latency}, with a thousand checkout
 * pages open and with none, by turns. Each page has an invoice of its own, and ten are paid in
 * every block.
 */
final class Visitors {
  private static final int PAGES = 1_000;
  private static final int EACH_BLOCK = 10;
  private static final int BLOCKS_A_TURN = 20;

  private Visitors() {}

  static void run(Lab lab) throws Exception {
    ListMultimap<Boolean, Double> millis = ArrayListMultimap.create();
    List<Double> answersASecond = new ArrayList<>();
    try (Core core = lab.node();
        Stopwatch stopwatch = new Stopwatch(core);
        Launched daemon =
            new Launched(
                lab.fresh(),
                stopwatch.settings(Lab.FEW)
                    + "risk: {timestamp_slack: 0s, final_depth: 11}\npolicies: {default: {attacker_share: 1%, min_confirmations: 4}}\ncheckout: {listen: '127.0.0.1:0'}",
                "-Xmx256m")) {
      Client api = daemon.api();
      api.awaitSyncedAt(core.tip());
      stopwatch.warmUp(api);
      List<JsonNode> invoices =
          IntStream.range(0, PAGES)
              .mapToObj(
                  i ->
                      api.invoice(
                          "'amount_sats': " + FullBlocks.PAYMENT_SATS + ", 'watch_id': 'shop'"))
              .toList();
      Iterator<List<Script>> payees =
          Iterators.cycle(
              Lists.partition(
                  Lists.transform(
                      invoices,
                      each ->
                          Address.parse(each.path("address").asText(), Network.REGTEST).script()),
                  EACH_BLOCK));
      List<URI> links =
          Lists.transform(invoices, each -> URI.create(each.path("checkout_url").asText()));
      for (int block = 1; block <= 15; block++) {
        stopwatch.mine(payees.next(), block < 4 ? 0 : EACH_BLOCK);
        api.awaitSyncedAt(core.tip());
      }
      for (boolean open : List.of(true, false, false, true)) {
        try (OpenPages pages = new OpenPages(open ? links : List.of())) {
          Wait.until("every page has loaded", () -> !open || pages.answers() >= PAGES);
          long before = pages.answers();
          long start = System.nanoTime();
          for (int block = 0; block < BLOCKS_A_TURN; block++) {
            Thread.sleep(300); // The pause between blocks, in which the pages go on asking.
            millis.putAll(open, stopwatch.mine(payees.next(), EACH_BLOCK));
          }
          if (open) {
            answersASecond.add((pages.answers() - before) * 1000 / Lab.millisSince(start));
          }
        }
      }
      lab.report(
          "From a block to its webhook with 1,000 checkout pages open: p50 %.1f ms, p99 %.1f ms; with none: p50 %.1f ms, p99 %.1f ms; %.2f x its p50",
          Lab.median(millis.get(true)),
          Lab.percentile(99, millis.get(true)),
          Lab.median(millis.get(false)),
          Lab.percentile(99, millis.get(false)),
          Lab.median(millis.get(true)) / Lab.median(millis.get(false)));
      lab.report(
          "  the pages got %.0f answers a second; peak %.0f MB",
          Lab.median(answersASecond), daemon.peakMegabytes());
    }
  }
}
