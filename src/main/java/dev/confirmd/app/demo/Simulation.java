package dev.confirmd.app.demo;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.util.concurrent.Uninterruptibles;
import dev.confirmd.app.daemon.Daemon;
import dev.confirmd.bitcoin.Header;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.bitcoin.Tx;
import dev.confirmd.bitcoin.regtest.NodeChain;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.ledger.event.EventType;
import dev.confirmd.ledger.payment.PaymentRules;
import dev.confirmd.ledger.watch.Watch;
import dev.confirmd.risk.AttackerHashRate;
import dev.confirmd.risk.BreakEven;
import dev.confirmd.risk.Model;
import dev.confirmd.risk.Policy;
import dev.confirmd.text.Show;
import dev.confirmd.wallet.descriptor.Address;
import dev.confirmd.wallet.descriptor.Descriptor;
import java.io.PrintWriter;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.BooleanSupplier;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.bitcoinj.base.Sha256Hash;

/**
 * Drives the demo's node and chain clock, and prints the events that the shop receives. Every
 * figure that it prints comes from a webhook.
 */
final class Simulation {
  private static final Address ADDRESS =
      Address.parse("bcrt1qw508d6qejxtdg4y5r3zarvary0c5xw7kygt080", Network.REGTEST);
  static final Watch TILL = Watch.of("till", Descriptor.of(ADDRESS));

  /** A watch with the "careful" policy of {@link #RULES}. */
  static final Watch CAREFUL_TILL = tillOf("careful-till", "careful", "ca");

  /** A watch whose policy takes one confirmation, but deters. */
  static final Watch EXCHANGE = tillOf("exchange", "deterring", "e0");

  static final PaymentRules RULES =
      new PaymentRules(
          PaymentRules.DEFAULTS.attackerShares(),
          PaymentRules.DEFAULTS.blockInterval(),
          PaymentRules.DEFAULTS.clock(),
          PaymentRules.DEFAULTS.timestampSlack(),
          PaymentRules.DEFAULTS.finalDepth(),
          BreakEven.BLOCK_REWARD_SATS,
          Map.of(
              PaymentRules.DEFAULT_POLICY,
              Policy.defaults(),
              CAREFUL_TILL.policy(),
              Policy.defaults()
                  .withModel(Model.HISTORY)
                  .withAttackerHashRate(AttackerHashRate.ADDED),
              EXCHANGE.policy(),
              Policy.defaults().withMaxRisk(0.9).withDeterShare(0.3)));

  private static final long SEED = 2017;
  private static final Duration FRAME = Duration.ofMillis(20);
  private static final Duration PATIENCE = Duration.ofSeconds(30);
  private static final Script PAYER = Script.fromHex("51");

  final Random random = new Random(SEED);

  final LoopbackNode node;
  final Daemon daemon;

  private final NodeChain chain;

  private final CompletableFuture<Throwable> failure;
  private final AtomicReference<Instant> time;
  private final BlockingQueue<JsonNode> heard;
  private final PrintWriter out;
  private final Future<?> stop;
  private long speed = 1;

  /** Once {@code stop} is done, every method that waits throws {@link CancellationException}. */
  Simulation(
      Daemon daemon,
      NodeChain chain,
      LoopbackNode node,
      AtomicReference<Instant> time,
      BlockingQueue<JsonNode> heard,
      PrintWriter out,
      Future<?> stop) {
    this.daemon = daemon;
    this.failure = daemon.failure();
    this.chain = chain;
    this.node = node;
    this.time = time;
    this.heard = heard;
    this.out = out;
    this.stop = stop;
  }

  private static Watch tillOf(String id, String policy, String hexByte) {
    Address address = Address.of(Script.fromHex("0014" + hexByte.repeat(20)), Network.REGTEST);
    return new Watch(id, Descriptor.of(address), policy, 0, 1, 0, null, BigDecimal.ZERO, "{}");
  }

  /** Sets how much of the chain's time passes in a second. */
  void pace(Duration eachSecond) {
    speed = eachSecond.toSeconds();
  }

  void print(String line) {
    out.println(line);
  }

  /** Prints a paragraph. */
  void say(String... lines) {
    out.println();
    Stream.of(lines).forEach(out::println);
  }

  /** Builds a payment that spends a new, made-up coin. */
  RawTx payment(long sats, Watch payee) {
    return payment(sats, payee.descriptor().scripts(0, 1).get(0));
  }

  RawTx payment(long sats, Script payee) {
    byte[] coin = new byte[32];
    random.nextBytes(coin);
    return RawTx.of(
        List.of(new Outpoint(Sha256Hash.wrap(coin), 0)),
        List.of(new Tx.Output(sats, payee), new Tx.Output(50_000, PAYER)));
  }

  /** Builds a fee bump: the same payment with less change. */
  static RawTx bump(RawTx payment) {
    List<Tx.Output> outputs = payment.tx().outputs();
    return RawTx.of(
        payment.tx().inputs(),
        List.of(outputs.get(0), new Tx.Output(outputs.get(1).sats() - 1_000, PAYER)));
  }

  /** Spends the payment's coin back to the payer. */
  static RawTx takeBack(RawTx payment) {
    return RawTx.of(
        payment.tx().inputs(), List.of(new Tx.Output(payment.tx().outputs().get(0).sats(), PAYER)));
  }

  void awaitSync() {
    waitUntil(() -> daemon.status().isInSync(InstantSource.system()));
  }

  void pass(Duration interval) {
    Instant due = now().plus(interval);
    waitUntil(
        () ->
            due.equals(
                time.updateAndGet(
                    now -> Collections.min(List.of(due, now.plus(FRAME.multipliedBy(speed)))))));
  }

  /** The clock stands still until the daemon has applied the block. */
  void mine(RawTx... transactions) {
    awaitTip(node.mine(now(), transactions));
  }

  /**
   * Replaces the last {@code depth} blocks with {@code depth + 1} new blocks, the first of which
   * holds the transaction.
   */
  void reorganise(int depth, RawTx transaction) {
    List<Header> branch = new ArrayList<>();
    synchronized (chain) {
      chain.rewind(chain.height() - depth);
      branch.add(chain.mine(now(), List.of(transaction)));
      while (branch.size() <= depth) {
        branch.add(chain.mine(now(), List.of()));
      }
    }
    node.announce(branch);
    awaitTip(branch.get(depth));
  }

  /**
   * Waits for the shop to receive this event about the transaction, prints it, and returns the
   * payment.
   */
  JsonNode show(RawTx tx, EventType type) {
    Predicate<JsonNode> about =
        event -> event.at("/data/txid").asText().equals(tx.txid().toString());
    Predicate<JsonNode> wanted = about.and(event -> typeOf(event) == type);
    waitUntil(() -> heard.stream().anyMatch(wanted));
    JsonNode event = heard.stream().filter(wanted).findFirst().orElseThrow();
    heard.remove(event);
    print(event, "");
    return event.path("data");
  }

  /**
   * Waits until the shop has heard of each transaction at this many confirmations, or that it is
   * safe. Returns how many are safe.
   */
  int countSafe(List<RawTx> transactions, int confirmations) {
    Set<String> safe = new HashSet<>();
    waitUntil(
        () -> {
          Set<String> held = new HashSet<>();
          for (JsonNode event : heard) {
            JsonNode payment = event.path("data");
            if (typeOf(event) == EventType.PAYMENT_SAFE) {
              safe.add(payment.path("txid").asText());
            } else if (payment.path("confirmations").asInt() == confirmations
                && payment.hasNonNull("waiting_for")) {
              held.add(payment.path("txid").asText());
            }
          }
          return transactions.stream()
              .map(tx -> tx.txid().toString())
              .allMatch(txid -> safe.contains(txid) || held.contains(txid));
        });
    return (int) transactions.stream().filter(tx -> safe.contains(tx.txid().toString())).count();
  }

  /** Prints the received events of these types, and discards all received events. */
  void showAll(Set<EventType> types) {
    for (JsonNode event = heard.poll(); event != null; event = heard.poll()) {
      if (types.contains(typeOf(event))) {
        print(
            event,
            "%.8s %8s sats  "
                .formatted(
                    event.at("/data/txid").asText(), event.at("/data/amount_sats").asLong()));
      }
    }
  }

  private void print(JsonNode event, String prefix) {
    JsonNode payment = event.path("data");
    String race =
        "z=%-2s t=%-9s risk=%s"
            .formatted(
                payment.path("confirmations").asInt(),
                Show.duration(Duration.ofSeconds(payment.path("elapsed_seconds").asLong())),
                Show.percent(payment.path("risk").asDouble()));
    if (payment.path("assumptions").hasNonNull("history")) {
      race +=
          String.format(Locale.ROOT, "  head start=%.2f", payment.path("head_start").asDouble());
    }
    String detail =
        switch (typeOf(event)) {
          case PAYMENT_SAFE -> race + "   release the goods";
          case PAYMENT_REVOKED -> "it is no longer safe: stop the goods";
          case PAYMENT_REPLACED ->
              "by %.8s, which pays as much".formatted(payment.path("replaced_by").asText());
          case PAYMENT_DOUBLE_SPENT ->
              "by %.8s, which pays the payer".formatted(payment.path("conflict_txid").asText());
          default -> race;
        };
    out.println("  %s%-20s %s".formatted(prefix, typeOf(event).id(), detail));
  }

  private static EventType typeOf(JsonNode event) {
    return EventType.of(event.path("type").asText());
  }

  private Instant now() {
    return requireNonNull(time.get());
  }

  private void awaitTip(Header block) {
    waitUntil(() -> daemon.status().tip().hash().equals(block.hash()));
  }

  void waitUntil(BooleanSupplier done) {
    // Count iterations rather than time, so that a machine that was asleep does not time out.
    for (long left = PATIENCE.dividedBy(FRAME); !done.getAsBoolean(); left--) {
      if (stop.isDone()) {
        throw new CancellationException();
      }
      if (failure.isDone() || left == 0) {
        throw new IllegalStateException("the daemon has stopped answering", failure.getNow(null));
      }
      Uninterruptibles.sleepUninterruptibly(FRAME.toMillis(), TimeUnit.MILLISECONDS);
    }
  }
}
