package dev.confirmd.model;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.collect.Comparators;
import dev.confirmd.app.config.Config;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.store.Stores;
import dev.confirmd.testing.Rig;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.Consumer;
import java.util.stream.IntStream;

/** One seeded run: what befalls the daemon, between the moves of the network and of the shop. */
final class RandomHistory {
  private static final int MOVES = 45;
  private static final List<Duration> CLOCK_STEPS =
      List.of(
          Duration.ofMinutes(30), Duration.ofMinutes(90), Duration.ofDays(1), Duration.ofDays(365));

  /** The same settings, without and with a watch of the shop's wallet. */
  record Settings(Config plain, Config withWallet) {}

  private record Backup(
      Stores.Dump dump, Oracle.Memory memory, Duration clockError, Set<String> unsettled) {}

  private record Move(int weight, Runnable action) {}

  private final Random random;
  private final Settings settings;
  private final Rig rig = new Rig();
  private final World world;
  private final Oracle oracle;
  private final InvoiceOracle invoices;
  private final ShopBeliefs beliefs = new ShopBeliefs(rig);
  private final RandomChain network;
  private final RandomShop shop;

  /** In a calm history the daemon is never away and never behind, so more can be expected of it. */
  private final boolean calm;

  private final boolean twoNodes;
  private final List<Move> moves = new ArrayList<>();
  private Backup backup;
  private Instant stoppedAt = Instant.EPOCH;

  /** Whether the daemon has yet to catch up after a first start, a restore or a new watch. */
  private boolean mayHoldInvoices = true;

  private boolean rescanning;

  /** Whether addresses may be due to be skipped, which waits for a fresh block or five minutes. */
  private boolean mayAwaitNode;

  private boolean restored;

  RandomHistory(Random random, Settings settings) {
    this.random = random;
    this.settings = settings;
    rig.config = random.nextBoolean() ? settings.plain() : settings.withWallet();
    world = new World(rig.chain.mine(rig.now, List.of()), 1, rig.now);
    oracle = new Oracle(world, rig);
    invoices = new InvoiceOracle(world, rig);
    network = new RandomChain(random, rig, world, this::worldChanged);
    shop = new RandomShop(random, rig, world, network, invoices);
    calm = random.nextInt(4) == 0;
    twoNodes = !calm && random.nextInt(3) == 0;
    chooseMoves();
  }

  private void chooseMoves() {
    add(20, this::relayStray);
    add(28, network::mineNext);
    add(6, network::reorganise);
    add(3, network::rejoin);
    add(3, this::repeatAnnouncements);
    add(3, this::passAnHour);
    add(random.nextInt(2), this::passAFortnight);
    add(8, () -> whileRunning(this::invoice));
    add(8, shop::customerPays);
    add(3, shop::strangerPays);
    add(5, shop::replace);
    add(2, shop::merchantSpends);
    add(3, shop::merchantConsolidates);
    if (random.nextInt(4) == 0) {
      add(6, shop::flood);
      add(random.nextInt(8) == 0 ? 2 : 0, this::mineUntilDustIsDue);
    }
    add(3, shop::payerSpendsChange);
    add(3, () -> whileRunning(this::changeWatch));
    add(2, () -> whileRunning(this::rescan));
    add(random.nextInt(3) == 0 ? 4 : 0, () -> whileRunning(rig::removeOldEvents));
    if (!calm) {
      add(7, this::mishap);
      add(3, this::changeConfiguration);
      add(1, this::stayAwayForADay);
      add(random.nextInt(2) * 5, this::backUpOrRestore);
      add(random.nextInt(3) == 0 ? 4 : 0, this::stepClock);
    }
    if (twoNodes) {
      add(2, network::levelOther);
      add(4, network::splitOther);
      add(4, network::relayOnOther);
      add(6, this::connectOrDropOther);
    }
  }

  private void add(int weight, Runnable action) {
    moves.add(new Move(weight, action));
  }

  /**
   * Returns every event that the daemon committed, and shows the observer each before it is
   * checked.
   */
  List<JsonNode> play(Consumer<JsonNode> observer) {
    rig.onEvent =
        observer.andThen(oracle::checkEvent).andThen(invoices::checkEvent).andThen(beliefs::hear);

    // The wallet and the chain have a past.
    network.levelOther();
    shop.strangerPays();
    IntStream.range(0, 1 + random.nextInt(2)).forEach(unused -> network.mineNext());
    mustCatchUpFirst();
    comeBack();
    if (calm) {
      catchUpAndCheck();
    }
    int total = moves.stream().mapToInt(Move::weight).sum();
    for (int count = 0; count < MOVES; count++) {
      int roll = random.nextInt(total);
      for (Move move : moves) {
        if (roll >= 0 && roll < move.weight()) {
          move.action().run();
        }
        roll -= move.weight();
      }
      if (calm || random.nextInt(5) == 0) {
        catchUpAndCheck();
      } else {
        deliverSome();
      }
    }
    catchUpAndCheck();
    if (rig.config.rules().policies().get("default").deterShare().isPresent()) {
      network.mineEmpty(DeterrenceOracle.DEEP);
      catchUpAndCheck();
      assertThat(rig.payments().values())
          .as("deterred for good")
          .noneMatch(payment -> payment.path("waiting_for").asText().equals("deterrence"));
    }
    rig.assertEventsReadAsTheyDid();
    return rig.events;
  }

  private void worldChanged() {
    world.tip.transactions().forEach(oracle.beaten::remove);
    if (twoNodes) {
      invoices.mayLoseTrack();
    }
    invoices.worldChanged();
  }

  private void relayStray() {
    List<RawTx> pushedOut = network.relay(network.stray());
    if (calm) {
      oracle.beaten.addAll(pushedOut);
    }
  }

  private void repeatAnnouncements() {
    rig.announce(List.of(world.tip.header()));
    world.mempool.forEach(rig::announceTx);
  }

  /**
   * A header that a wrong clock has dated cannot wait in the queue for an hour: the daemon would
   * have ended itself.
   */
  private void passAnHour() {
    if (!rig.clockError.isZero()) {
      rig.deliverAll();
    }
    rig.pass(Duration.ofMinutes(61));
  }

  /** Once at most, since a long chain makes the oracle slow. */
  private void mineUntilDustIsDue() {
    if (world.tip.height() < 100 && !world.floods.isEmpty()) {
      catchUpAndCheck();
      network.mineEmpty(100);
    }
  }

  private void passAFortnight() {
    rig.deliverAll();
    rig.pass(Duration.ofDays(15));
    invoices.mayLoseTrack();
  }

  /** Requests are served between steps. */
  private void whileRunning(Runnable request) {
    if (rig.engine == null) {
      start();
    }
    rig.step();
    request.run();
  }

  private void invoice() {
    shop.invoice(mayHoldInvoices || rescanning || mayAwaitNode || rig.clockError.isNegative());
  }

  private void changeWatch() {
    if (shop.addOrRemoveWatch()) {
      mustCatchUpFirst();
      if (random.nextBoolean()) {
        deliverSome();
        whileRunning(this::invoice);
      }
    }
  }

  private void rescan() {
    shop.rescan();
    rescanning = true;
  }

  private void changeConfiguration() {
    stop();
    rig.config = rig.config.equals(settings.plain()) ? settings.withWallet() : settings.plain();
    if (rig.config.equals(settings.withWallet())) {
      mayHoldInvoices = true;
      mayAwaitNode = restored;
    }
    start();
  }

  /** A second node may be the one that it catches up with, and lack some of the money. */
  private void mustCatchUpFirst() {
    mayHoldInvoices = true;
    mayAwaitNode = restored;
    invoices.heardThrough = twoNodes ? 0 : world.made.size();
  }

  /** No backup is restored twice. */
  private void backUpOrRestore() {
    if (backup == null) {
      whileRunning(
          () ->
              backup =
                  new Backup(
                      Stores.dump(),
                      oracle.memory.copy(),
                      rig.clockError,
                      beliefs.unsettled(invoices.orders.keySet())));
      invoices.backedUp();
      return;
    }
    stop();
    rig.restore(backup.dump());
    oracle.memory = backup.memory();
    beliefs.restored(backup.unsettled());
    if (backup.clockError().toDays() == 0) {
      oracle.unseenSetBack = Comparators.max(oracle.unseenSetBack, backup.clockError());
    }
    oracle.datedBeforeSetBack = Set.of();
    backup = null;
    invoices.restored();
    restored = true;
    mustCatchUpFirst();
    stoppedAt = Instant.MAX;
  }

  /** A clock that is wrong by less than a day is set while the daemon is there to see it. */
  private void stepClock() {
    if (!rig.clockError.isZero()) {
      correctClock();
      return;
    }
    catchUpAndCheck();
    Duration step = network.pick(CLOCK_STEPS);
    boolean back = random.nextBoolean();
    oracle.clockWasWrong = true;
    oracle.datedBeforeSetBack = step.toDays() == 0 ? Set.copyOf(oracle.memory.tips()) : Set.of();
    invoices.orders.values().forEach(order -> order.clockWasWrong = true);
    rig.node.mayBeDropped = back;
    rig.other.mayBeDropped = back;
    rig.setClockError(back ? step.negated() : step);
    rig.step();
    invoices.mayLoseTrack();
  }

  private void correctClock() {
    boolean watched = rig.clockError.toDays() == 0 && !rig.clockError.isZero();
    if (watched) {
      whileRunning(() -> {});
    }
    rig.setClockError(Duration.ZERO);
    rig.step();
  }

  /** The world goes on, and the shop sells before the node is back. */
  private void stayAwayForADay() {
    stop();
    shop.strangerPays();
    network.mineNext();
    rig.pass(Duration.ofDays(1));
    whileRunning(this::invoice);
  }

  private void mishap() {
    if (rig.engine == null || !rig.isConnected()) {
      comeBack();
    } else if (random.nextBoolean()) {
      stop();
    } else {
      rig.disconnect();
    }
  }

  private void connectOrDropOther() {
    if (rig.engine == null) {
      start();
    }
    if (rig.other.isConnected()) {
      rig.other.disconnect();
    } else {
      rig.other.connect();
    }
  }

  private void stop() {
    if (rig.engine != null) {
      stoppedAt = rig.now;
      rig.crash();
    }
  }

  private void start() {
    rig.start();
    invoices.wasAwaySince(stoppedAt);
  }

  private void comeBack() {
    if (rig.engine == null) {
      start();
    }
    if (!rig.isConnected()) {
      rig.connect();
    }
  }

  private void deliverSome() {
    for (int left = random.nextInt(12); left > 0; left--) {
      if (!rig.deliverOne(random.nextBoolean() ? rig.node : rig.other)) {
        rig.deliverOne();
      }
      if (random.nextBoolean()) {
        rig.step();
      }
    }
  }

  private void catchUpAndCheck() {
    correctClock();
    rig.deliverAll();
    comeBack();
    if (!calm) {
      // A node does not announce what a stale block returns to its mempool, and the daemon may
      // never have had that block.
      world.mempool.forEach(rig::announceTx);
    }
    rig.deliverAll();
    rig.poll();
    rig.poll();
    // Restatements and deferred dust take a step for each few.
    IntStream.range(
            0, (restored ? 4 : 0) + (world.tip.height() < 100 ? 0 : 3 * world.floods.size()))
        .forEach(unused -> rig.step());
    boolean longInSync = !calm && random.nextInt(8) == 0;
    if (longInSync) {
      rig.idle(Duration.ofSeconds(310));
    }

    assertThat(rig.isInSync()).as(rig.problems()).isTrue();
    assertThat(rig.engine.status().tip().header()).isEqualTo(world.tip.header());
    assertThat(rig.problems()).as("a rescan that never ends").doesNotContain("Rescanning");
    oracle.memory.tips().add(world.tip.header().hash().toString());
    if (rig.other.isConnected() && !world.tip.descendsFrom(network.otherTip)) {
      oracle.memory.tips().add(network.otherTip.header().hash().toString());
      assertThat(rig.problems()).contains("The peers disagree");
    }
    mayHoldInvoices = false;
    rescanning = false;
    mayAwaitNode &=
        !longInSync && world.tip.header().time().isBefore(rig.now.minus(Duration.ofMinutes(19)));
    Map<String, JsonNode> payments = rig.payments();
    oracle.checkPayments(payments);
    invoices.checkInvoices(payments, oracle.memory.credited(), calm || longInSync);
    beliefs.check(payments, invoices.orders.keySet(), oracle.clockWasWrong);
  }
}
