package dev.confirmd.demo;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.util.concurrent.Uninterruptibles;
import dev.confirmd.bitcoin.Header;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.Tx;
import dev.confirmd.daemon.Daemon;
import dev.confirmd.payment.EventType;
import dev.confirmd.risk.Policy;
import dev.confirmd.text.Show;
import dev.confirmd.watch.Address;
import dev.confirmd.watch.Descriptor;
import dev.confirmd.watch.Watch;
import java.io.PrintWriter;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Collections;
import java.util.List;
import java.util.Random;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import org.bitcoinj.base.Sha256Hash;

/** The demo's schedule of payments and blocks. Every figure that it prints comes from a webhook. */
final class Story {
  private static final Address ADDRESS =
      Address.parse("bcrt1qw508d6qejxtdg4y5r3zarvary0c5xw7kygt080", Network.REGTEST);

  static final Watch TILL = Watch.of("till", Descriptor.of(ADDRESS));

  private static final long SEED = 2017;
  private static final long SPEED = 900;
  private static final Duration FRAME = Duration.ofMillis(20);
  private static final Duration PATIENCE = Duration.ofSeconds(30);
  private static final Duration USUAL_INTERVAL = Duration.ofMinutes(10);

  private final Random random = new Random(SEED);
  private final Daemon daemon;
  private final CompletableFuture<Throwable> failure;
  private final LoopbackNode node;
  private final AtomicReference<Instant> time;
  private final BlockingQueue<JsonNode> heard;
  private final PrintWriter out;
  private Future<?> stop = new CompletableFuture<>();

  Story(
      Daemon daemon,
      LoopbackNode node,
      AtomicReference<Instant> time,
      BlockingQueue<JsonNode> heard,
      PrintWriter out) {
    this.daemon = daemon;
    this.failure = daemon.failure();
    this.node = node;
    this.time = time;
    this.heard = heard;
    this.out = out;
  }

  void tell(Future<?> until, boolean repeat) {
    stop = until;
    Policy policy = Policy.defaults();
    out.println();
    out.println(
        "A payment is safe once the risk of a double spend is below %s, against an attacker"
            .formatted(Show.percent(policy.maxRisk())));
    out.println(
        "with %s of the hash rate. It has z confirmations, which took the time t."
            .formatted(Show.percent(policy.attackerShare())));
    try {
      waitUntil(() -> daemon.status().isInSync(InstantSource.system()));
      mineAfter(USUAL_INTERVAL); // The first block that the daemon sees arrive.
      do {
        int quick = pay("Alice", 250_000, "quickly", Duration.ofMinutes(3));
        int slow = pay("Bob", 250_000, "slowly", Duration.ofMinutes(15));
        out.println();
        out.println(
            "Alice's payment was safe at %s, and Bob's at %s."
                .formatted(Show.count(quick, "confirmation"), slow));
        if (quick < 6 && slow > 6) {
          out.println(
              "Counting to six would have kept Alice waiting, and released Bob's goods too soon.");
        }
      } while (repeat);
    } catch (CancellationException stopped) {
      out.println("Stopped.");
    }
  }

  /** Returns the confirmations at which the payment turned safe. */
  private int pay(String payer, long sats, String pace, Duration meanInterval) {
    byte[] coin = new byte[32];
    random.nextBytes(coin);
    RawTx tx =
        RawTx.of(
            List.of(new Outpoint(Sha256Hash.wrap(coin), 0)),
            List.of(new Tx.Output(sats, ADDRESS.script())));
    out.println();
    out.println("%s pays %s sats, and the blocks come %s.".formatted(payer, sats, pace));
    node.relay(tx);
    show(tx, EventType.PAYMENT_SEEN);
    mineAfter(around(meanInterval), tx);
    while (true) {
      JsonNode payment = show(tx, EventType.PAYMENT_CONFIRMED);
      if (payment.path("risk").asDouble() < payment.path("threshold").asDouble()) {
        return show(tx, EventType.PAYMENT_SAFE).path("confirmations").asInt();
      }
      mineAfter(around(meanInterval));
    }
  }

  private Duration around(Duration mean) {
    return Duration.ofSeconds(Math.round(mean.toSeconds() * random.nextDouble(0.6, 1.4)));
  }

  /** The clock stands still from the mining of a block until the daemon has applied it. */
  private void mineAfter(Duration interval, RawTx... transactions) {
    Instant due = requireNonNull(time.get()).plus(interval);
    waitUntil(
        () ->
            due.equals(
                time.updateAndGet(
                    now -> Collections.min(List.of(due, now.plus(FRAME.multipliedBy(SPEED)))))));
    Header block = node.mine(due, transactions);
    waitUntil(() -> daemon.status().tip().hash().equals(block.hash()));
  }

  /** Waits for the shop to hear this of the transaction, prints it, and returns the payment. */
  private JsonNode show(RawTx tx, EventType type) {
    waitUntil(
        () -> {
          for (JsonNode event = heard.peek(); event != null; event = heard.peek()) {
            if (event.path("type").asText().equals(type.id())
                && event.at("/data/txid").asText().equals(tx.txid().toString())) {
              return true;
            }
            heard.remove();
          }
          return false;
        });
    JsonNode payment = heard.remove().path("data");
    out.println(
        "  %-18s z=%-2s t=%-9s risk=%s%s"
            .formatted(
                type.id(),
                payment.path("confirmations").asInt(),
                Show.duration(Duration.ofSeconds(payment.path("elapsed_seconds").asLong())),
                Show.percent(payment.path("risk").asDouble()),
                type == EventType.PAYMENT_SAFE ? "   release the goods" : ""));
    return payment;
  }

  private void waitUntil(BooleanSupplier done) {
    long deadline = System.nanoTime() + PATIENCE.toNanos();
    while (!done.getAsBoolean()) {
      if (stop.isDone()) {
        throw new CancellationException();
      }
      if (failure.isDone() || System.nanoTime() - deadline > 0) {
        throw new IllegalStateException("the daemon has stopped answering", failure.getNow(null));
      }
      Uninterruptibles.sleepUninterruptibly(FRAME.toMillis(), TimeUnit.MILLISECONDS);
    }
  }
}
