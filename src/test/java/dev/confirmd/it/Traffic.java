package dev.confirmd.it;

import static org.assertj.core.api.Assertions.assertThat;

import dev.confirmd.app.demo.LoopbackNode;
import dev.confirmd.bitcoin.Header;
import dev.confirmd.bitcoin.regtest.NodeChain;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.testing.Coins;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Keeps a node busy with seeded payments, blocks and reorganisations, until it is closed. */
final class Traffic implements AutoCloseable {
  private final Random random = new Random(1);
  private final NodeChain chain;
  private final LoopbackNode node;
  private final List<RawTx> made = new ArrayList<>();
  private final Map<RawTx, Integer> heights = new HashMap<>();
  private final ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();
  private final Future<?> running;
  private boolean finished;

  Traffic(NodeChain chain, LoopbackNode node, Duration interval) {
    this.chain = chain;
    this.node = node;
    running =
        timer.scheduleWithFixedDelay(this::move, 0, interval.toMillis(), TimeUnit.MILLISECONDS);
  }

  private synchronized void move() {
    if (finished) {
      return;
    }
    int roll = random.nextInt(20);
    if (roll < 9) {
      made.add(Coins.payment(made.size(), 1000L + made.size()));
      node.relay(made.get(made.size() - 1));
    } else if (roll < 19) {
      node.announce(List.of(mineWaiting()));
    } else {
      List<Header> branch;
      synchronized (chain) {
        int depth = Math.min(chain.height() - 1, 1 + random.nextInt(7));
        chain.rewind(chain.height() - depth);
        heights.values().removeIf(height -> height > chain.height());
        int holding = random.nextInt(depth + 2);
        branch =
            IntStream.rangeClosed(0, depth)
                .mapToObj(i -> i == holding ? mineWaiting() : chain.mine(Instant.now(), List.of()))
                .toList();
      }
      node.announce(branch);
    }
  }

  private Header mineWaiting() {
    List<RawTx> waiting = made.stream().filter(tx -> !heights.containsKey(tx)).toList();
    Header header = chain.mine(Instant.now(), waiting);
    waiting.forEach(tx -> heights.put(tx, chain.height()));
    return header;
  }

  /** Stops, buries every payment deep, and returns their ids. */
  synchronized List<String> finish() {
    assertThat(running.cancel(false)).as("the traffic was still running").isTrue();
    timer.shutdownNow();
    finished = true;
    node.announce(Stream.generate(this::mineWaiting).limit(30).toList());
    return made.stream().map(tx -> tx.output(0).toString()).toList();
  }

  @Override
  public void close() {
    timer.shutdownNow();
  }
}
