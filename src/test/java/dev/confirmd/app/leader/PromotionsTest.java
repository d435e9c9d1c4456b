package dev.confirmd.app.leader;

import static java.util.stream.Collectors.toSet;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import com.google.common.collect.Sets;
import com.google.common.util.concurrent.MoreExecutors;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Slow;
import dev.confirmd.testing.Told;
import dev.confirmd.testing.Wait;
import dev.confirmd.wallet.descriptor.Address;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/**
 * Seeded promotions under traffic, with restarts and returning primaries. Set {@code
 * -Dpromotions=N} for more, and {@code -Dseed=N} for others.
 */
@Slow
class PromotionsTest {
  private static final List<String> INSTANCES = List.of("a", "b");

  private final Random random = new Random(Integer.getInteger("seed", 1));
  private final Random customers = new Random(random.nextLong());

  /** Every invoice that a customer was given, with its address. All are for the same amount. */
  private final Map<String, String> given = new ConcurrentHashMap<>();

  private final Set<String> paid = ConcurrentHashMap.newKeySet();
  private final List<String> unpaid = new ArrayList<>();
  private final Map<String, Integer> happened = new TreeMap<>();
  private int orders;
  private Cluster cluster;

  /**
   * A customer orders, and perhaps an earlier one pays, whether or not their invoice has been lost.
   */
  private void trade() {
    String id = "order-" + orders++;
    cluster
        .tryInvoice(id)
        .ifPresent(
            address -> {
              given.put(id, address);
              unpaid.add(id);
            });
    if (unpaid.size() > 5 && customers.nextBoolean()) {
      String payer = unpaid.remove(customers.nextInt(unpaid.size()));
      paid.add(payer);
      cluster.node.mine(
          Instant.now(),
          Coins.spend(
              Coins.coin(orders),
              Coins.to(Address.parse(given.get(payer), Network.REGTEST), 250_000)));
    }
  }

  private void awaitOrders(int count) {
    int before = given.size();
    Wait.until("orders are taken", () -> given.size() >= before + count);
  }

  private boolean chance(String what, double probability) {
    boolean happens = random.nextDouble() < probability;
    happened.merge(what, happens ? 1 : 0, Integer::sum);
    return happens;
  }

  private void perhapsRestart() throws IOException {
    String name = INSTANCES.get(random.nextInt(INSTANCES.size()));
    if (chance("restarts", 0.3)) {
      if (chance("restarts without a data folder", 0.3)) {
        cluster.replace(name);
      }
      cluster.start(name);
    }
  }

  private void failOver() throws IOException {
    boolean lags = chance("lagging", 0.5);
    if (lags) {
      cluster.replica.stopFollowing(cluster.primary);
    } else {
      cluster.primary.makeSynchronous();
    }
    awaitOrders(1 + random.nextInt(10));
    perhapsRestart();
    boolean keepsRunning = lags && chance("never stopped", 0.25);
    if (!keepsRunning) {
      cluster.primary.crash();
      perhapsRestart();
    }
    cluster.promote();
    perhapsRestart();
    if (!keepsRunning && chance("came back", 0.6)) {
      cluster.replica.start();
      perhapsRestart();
    }
    String invoices = "SELECT COUNT(*) FROM invoices";
    int before = Integer.parseInt(cluster.primary.query(cluster.database, invoices));
    Wait.until(
        "the new primary takes orders",
        () -> Integer.parseInt(cluster.primary.query(cluster.database, invoices)) > before + 3);
    cluster.replica.close();
    cluster.replica.follow(cluster.primary);
  }

  @Test
  @Timeout(value = 6, unit = TimeUnit.HOURS)
  void noAddressIsIssuedTwiceAndNoUnpaidOrderIsCalledPaid(@TempDir Path folder) throws IOException {
    int promotions = Integer.getInteger("promotions", 3);
    ScheduledExecutorService timer = Executors.newSingleThreadScheduledExecutor();
    try (Cluster started = new Cluster(folder)) {
      cluster = started;
      INSTANCES.forEach(cluster::start);
      Future<?> trading = timer.scheduleWithFixedDelay(this::trade, 0, 100, TimeUnit.MILLISECONDS);
      awaitOrders(3);
      for (int i = 0; i < promotions; i++) {
        failOver();
      }
      assertThat(trading.cancel(false)).as("the customers were still at it").isTrue();
      assertThat(MoreExecutors.shutdownAndAwaitTermination(timer, Duration.ofMinutes(1))).isTrue();
      Set<String> kept =
          Set.copyOf(
              Splitter.on(',')
                  .splitToList(
                      cluster.primary.query(
                          cluster.database, "SELECT string_agg(id, ',') FROM invoices")));
      Wait.until(
          "every order that was paid and not lost is called paid",
          () -> {
            cluster.node.mine(Instant.now());
            return calledPaid().containsAll(Sets.intersection(paid, kept));
          });

      System.out.printf(
          "%d promotions %s: %d invoices, of which %d were lost; %d paid; %d restores%n",
          promotions,
          happened,
          given.size(),
          Sets.difference(given.keySet(), kept).size(),
          paid.size(),
          cluster.restores());
      assertThat(given.values()).doesNotHaveDuplicates();
      assertThat(calledPaid()).isNotEmpty().isSubsetOf(paid);
    } finally {
      timer.shutdownNow();
    }
  }

  private Set<String> calledPaid() {
    return cluster.shop.attempts().stream()
        .filter(event -> Told.type(event).equals("invoice.paid"))
        .map(event -> event.at("/data/id").asText())
        .collect(toSet());
  }
}
