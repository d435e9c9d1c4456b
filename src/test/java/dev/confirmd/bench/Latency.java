package dev.confirmd.bench;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Iterators;
import com.google.common.collect.Lists;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Core;
import dev.confirmd.testing.Programs;
import dev.confirmd.testing.Wait;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileChannel;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;

/**
 * From the announcement of a full block to each {@code payment.safe}. Every block has ten new
 * payments, makes ten safe and ten final, and leaves a hundred in flight.
 */
final class Latency {
  private static final int EACH_BLOCK = 10;
  private static final int BLOCKS = 1_000;
  private static final int RESTARTS = Integer.getInteger("rounds", 5);

  private Latency() {}

  static void run(Lab lab) throws Exception {
    List<List<Script>> payees = Lists.partition(Lab.WALLET.scripts(0, 900), EACH_BLOCK);
    Iterator<List<Script>> next = Iterators.cycle(payees);
    List<Double> later = new ArrayList<>();
    List<Double> sinceAccepted = new ArrayList<>();
    try (Core core = lab.node();
        Stopwatch stopwatch = new Stopwatch(core)) {
      Path folder = lab.fresh();
      String yaml = stopwatch.settings(Lab.FEW) + "risk: {timestamp_slack: 0s, final_depth: 11}";
      try (Launched daemon = new Launched(folder, yaml)) {
        Client api = daemon.api();
        stopwatch.warmUp(api);
        for (int block = 1; block <= 10; block++) {
          stopwatch.mine(next.next(), block < 4 ? 0 : EACH_BLOCK);
          api.awaitSyncedAt(core.tip());
        }
        awaitDelivered(api);
      }

      List<Double> first = new ArrayList<>();
      for (int start = 1; start <= RESTARTS; start++) {
        try (Launched daemon = new Launched(folder, yaml)) {
          daemon.awaitLine("In sync");
          daemon.awaitIdle();
          first.add(Collections.max(stopwatch.mine(next.next(), EACH_BLOCK)));
          for (int block = 0; start == RESTARTS && block < BLOCKS; block++) {
            daemon.awaitIdle();
            List<Double> millis = stopwatch.mine(next.next(), EACH_BLOCK);
            later.addAll(millis);
            sinceAccepted.addAll(stopwatch.sinceAccepted(millis));
          }
          awaitDelivered(daemon.api());
          assertThat(daemon.api().json("/v1/overview?limit=1000").path("in_flight")).hasSize(100);
          if (start == RESTARTS) {
            lab.report(
                "Latency over the %d blocks after a start: p50 %.1f ms, p99 %.1f ms; peak %.0f MB",
                BLOCKS, Lab.median(later), Lab.percentile(99, later), daemon.peakMegabytes());
          }
        }
      }
      lab.report(
          "  the first block after a start, to its last request: median %.0f ms, worst of %d %.0f ms",
          Lab.median(first), RESTARTS, Collections.max(first));
    }
    List<Double> wallet = walletNotify(lab, next);
    // A node with a wallet announces a block only once the wallet has read it.
    lab.report(
        "  from the node's tip moving: p50 %.1f ms, p99 %.1f ms; Core's -walletnotify p50 %.1f ms, p99 %.1f ms; %.2f x its p50",
        Lab.median(sinceAccepted),
        Lab.percentile(99, sinceAccepted),
        Lab.median(wallet),
        Lab.percentile(99, wallet),
        Lab.median(sinceAccepted) / Lab.median(wallet));
  }

  /**
   * The same blocks, with the node's wallet in the daemon's place. It tells of each new payment.
   */
  private static List<Double> walletNotify(Lab lab, Iterator<List<Script>> next) throws Exception {
    Path pipe = lab.fresh().resolve("notified");
    Programs.run("", "mkfifo", pipe);
    List<Double> millis = new ArrayList<>();
    // The pipe is opened to write as well, so that it does not end each time that a writer leaves.
    try (Core core =
            lab.node(
                "-walletnotify=test %h -gt "
                    + (FullBlocks.FIRST_HEIGHT + Lab.FULL_BLOCKS)
                    + " && echo > '"
                    + pipe
                    + "'");
        Stopwatch stopwatch = new Stopwatch(core);
        FileChannel notices =
            FileChannel.open(pipe, StandardOpenOption.READ, StandardOpenOption.WRITE)) {
      Lab.addWallet(core);
      new Thread(() -> hearEach(notices, stopwatch)).start();
      for (int block = 0; block < BLOCKS; block++) {
        millis.addAll(stopwatch.sinceAccepted(stopwatch.mine(next.next(), EACH_BLOCK)));
        core.call("syncwithvalidationinterfacequeue");
      }
    }
    return millis;
  }

  /** A request that is not yet on record at a stop would be repeated. */
  private static void awaitDelivered(Client api) {
    Wait.until(
        "all is delivered", () -> api.json("/v1/deliveries?state=pending").path("items").isEmpty());
  }

  private static void hearEach(FileChannel notices, Stopwatch stopwatch) {
    try {
      while (notices.read(ByteBuffer.allocate(1)) > 0) {
        stopwatch.hear();
      }
    } catch (IOException e) {
      assertThat(notices.isOpen()).as("%s", e).isFalse();
    }
  }
}
