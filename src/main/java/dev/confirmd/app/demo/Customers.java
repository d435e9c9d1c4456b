package dev.confirmd.app.demo;

import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.ledger.event.EventType;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;

/** The demo's traffic after its story: payments and blocks at random, slowly enough to watch. */
final class Customers {
  private static final Duration TICK = Duration.ofSeconds(30);
  private static final int TICKS_PER_BLOCK = 20;
  private static final int TICKS_PER_PAYMENT = 24;
  private static final int TICKS_PER_BUMP = 200;
  private static final int TICKS_PER_CONFLICT = 400;
  private static final Set<EventType> SHOWN =
      Set.of(
          EventType.PAYMENT_SEEN,
          EventType.PAYMENT_SAFE,
          EventType.PAYMENT_REPLACED,
          EventType.PAYMENT_DOUBLE_SPENT);

  private final Simulation simulation;
  private final Checkouts checkouts;
  private final Deque<RawTx> unconfirmed = new ArrayDeque<>();

  /** The checkouts' unconfirmed payments, which are never fee-bumped or double spent. */
  private final List<RawTx> honest = new ArrayList<>();

  Customers(Simulation simulation, Checkouts checkouts) {
    this.checkouts = checkouts;
    this.simulation = simulation;
  }

  /** Generates traffic until the demo is stopped. */
  void keepComing() {
    simulation.showAll(Set.of());
    simulation.pace(Duration.ofMinutes(1));
    pay();
    while (true) {
      simulation.pass(TICK);
      simulation.showAll(SHOWN);
      checkouts
          .tick()
          .ifPresent(
              part -> {
                honest.add(part);
                simulation.node.relay(part);
              });
      if (onceIn(TICKS_PER_BLOCK)) {
        simulation.mine(Stream.concat(honest.stream(), unconfirmed.stream()).toArray(RawTx[]::new));
        honest.clear();
        unconfirmed.clear();
      } else if (onceIn(TICKS_PER_PAYMENT)) {
        pay();
      } else if (!unconfirmed.isEmpty() && onceIn(TICKS_PER_BUMP)) {
        relay(Simulation.bump(unconfirmed.remove()));
      } else if (!unconfirmed.isEmpty() && onceIn(TICKS_PER_CONFLICT)) {
        simulation.node.relay(Simulation.takeBack(unconfirmed.remove()));
      }
    }
  }

  /** Pays from 10,000 to 10,000,000 sats, distributed log-uniformly. */
  private void pay() {
    relay(
        simulation.payment(
            1_000 * Math.round(Math.pow(10, simulation.random.nextDouble(1, 4))), Simulation.TILL));
  }

  private void relay(RawTx payment) {
    unconfirmed.add(payment);
    simulation.node.relay(payment);
  }

  private boolean onceIn(int ticks) {
    return simulation.random.nextInt(ticks) == 0;
  }
}
