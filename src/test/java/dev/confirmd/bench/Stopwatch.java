package dev.confirmd.bench;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.confirmd.app.demo.Receiver;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Core;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;

/** Times what follows a block, from the moment at which the node announces it to a bare client. */
final class Stopwatch implements AutoCloseable {
  private final Core core;
  private final FullBlocks blocks;
  private final BareClient listener;
  private final ExecutorService thread = Executors.newFixedThreadPool(2);
  private final BlockingQueue<Long> heard = new LinkedBlockingQueue<>();
  private final Receiver receiver;
  private double announcedAfter;

  Stopwatch(Core core) throws IOException {
    this.core = core;
    blocks = new FullBlocks(core);
    listener = new BareClient(core);
    receiver =
        new Receiver(
            event -> {
              hear();
              return 204;
            });
  }

  /** For a daemon that reports to this, and starts from the node's tip. */
  String settings(int scripts) {
    return Lab.settings(core.address(), scripts)
        + "start_height: %s\nwebhooks: [{url: '%s', secret: '%s', events: [payment.safe]}]\n"
            .formatted(
                core.height() + 1,
                receiver.webhook().url(),
                receiver.webhook().secrets().get(0).reveal());
  }

  /** Notes that something has arrived just now. */
  void hear() {
    heard.add(System.nanoTime());
  }

  /** Mines a block, waits for so many things to arrive, and returns the milliseconds until each. */
  @CanIgnoreReturnValue
  List<Double> mine(List<Script> payees, int expected) throws Exception {
    assertThat(heard).as("nothing came that was not expected").isEmpty();
    byte[] block = blocks.next(payees);
    Future<Long> announced =
        thread.submit(
            () -> {
              listener.await("inv", "headers");
              return System.nanoTime();
            });
    int height = core.height() + 1;
    Future<Long> accepted =
        thread.submit(
            () -> {
              core.call("waitforblockheight", height);
              return System.nanoTime();
            });
    FullBlocks.submit(core, block);
    List<Double> millis = new ArrayList<>();
    while (millis.size() < expected) {
      long at = requireNonNull(heard.poll(2, TimeUnit.MINUTES), "only " + millis.size() + " came");
      millis.add((at - announced.get()) / 1e6);
    }
    announcedAfter = (announced.get() - accepted.get()) / 1e6;
    return millis;
  }

  /** Takes the last block's times, and counts them from when the node's tip moved to it instead. */
  List<Double> sinceAccepted(List<Double> sinceAnnounced) {
    return sinceAnnounced.stream().map(millis -> millis + announcedAfter).toList();
  }

  /** Warms the receiver, whose own start would otherwise be put down to the daemon. */
  void warmUp(Client api) {
    for (int i = 0; i < 200; i++) {
      assertThat(api.start("POST", "/v1/webhooks/default/test").join().body()).contains("true");
    }
    heard.clear();
  }

  @Override
  public void close() throws IOException {
    thread.shutdownNow();
    receiver.close();
    listener.close();
  }
}
