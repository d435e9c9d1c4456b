package dev.confirmd.bench;

import static java.util.Objects.requireNonNull;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Iterables;
import dev.confirmd.app.demo.LoopbackNode;
import dev.confirmd.app.demo.Receiver;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.bitcoin.Tx;
import dev.confirmd.bitcoin.regtest.NodeChain;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Configs;
import java.io.IOException;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.TimeUnit;

/**
 * The built-in node, for benchmarks that need more blocks or transactions than Bitcoin Core would
 * pass on quickly.
 */
final class SmallNode implements AutoCloseable {
  final NodeChain chain = new NodeChain();
  final LoopbackNode node;
  private final BlockingQueue<Long> heard = new LinkedBlockingQueue<>();
  private final Receiver receiver = new Receiver(event -> heard.add(System.nanoTime()) ? 204 : 503);
  private int coins;

  SmallNode() throws IOException {
    chain.mine(Instant.now(), List.of());
    node = new LoopbackNode(Network.REGTEST, chain, 0);
  }

  String settings() {
    return Configs.base("regtest", node.address()) + "risk: {timestamp_slack: 0s}\n";
  }

  /**
   * The configuration's line for a webhook of these events, which {@link #millisUntilHeard} waits
   * for.
   */
  String webhook(String events) {
    return "webhooks: [{url: '%s', secret: '%s', %s}]\n"
        .formatted(
            receiver.webhook().url(),
            receiver.webhook().secrets().get(0).reveal(),
            events.isEmpty() ? "" : "events: [" + events + "]");
  }

  /** Each from a coin of its own. */
  RawTx[] paymentsTo(List<Script> payees) {
    return payees.stream()
        .map(script -> Coins.spend(Coins.coin(++coins), new Tx.Output(10_000, script)))
        .toArray(RawTx[]::new);
  }

  /** From the action to the last of so many requests. */
  double millisUntilHeard(int count, Runnable action) throws InterruptedException {
    return Iterables.getLast(millisUntilEachHeard(count, action), 0.0);
  }

  /** From the action to each of so many requests. */
  List<Double> millisUntilEachHeard(int count, Runnable action) throws InterruptedException {
    assertThat(heard).as("nothing came that was not expected").isEmpty();
    long start = System.nanoTime();
    action.run();
    List<Double> millis = new ArrayList<>();
    while (millis.size() < count) {
      millis.add((requireNonNull(heard.poll(5, TimeUnit.MINUTES), "too few came") - start) / 1e6);
    }
    return millis;
  }

  @Override
  public void close() throws IOException {
    receiver.close();
    node.close();
  }
}
