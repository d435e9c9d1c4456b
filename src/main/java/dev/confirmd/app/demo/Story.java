package dev.confirmd.app.demo;

import com.fasterxml.jackson.databind.JsonNode;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.ledger.event.EventType;
import dev.confirmd.ledger.watch.Watch;
import dev.confirmd.risk.Policy;
import dev.confirmd.text.Show;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;

/** What the demo opens with: five payments, one at a time, and a burst of orders. */
record Story(Simulation simulation) {
  private static final long SATS = 250_000;
  private static final int BURST = 20;
  private static final long BURST_SATS = 5_000_000;
  private static final Duration QUICK = Duration.ofMinutes(3);
  private static final Duration USUAL = Duration.ofMinutes(10);
  private static final Duration SLOW = Duration.ofMinutes(15);
  private static final Duration GAP = Duration.ofMinutes(95);
  private static final Duration PACE = Duration.ofMinutes(15);

  void tell() {
    Policy policy = Policy.defaults();
    simulation.say(
        "A payment is safe once the risk of a double spend is below %s, against an attacker"
            .formatted(Show.percent(policy.maxRisk())),
        "with %s of the hash rate. It has z confirmations, which took the time t."
            .formatted(Show.percent(policy.attackerShare())),
        "A quarter of an hour passes every second.");
    simulation.pace(PACE);

    simulation.pass(USUAL);
    simulation.mine(); // The first block that the daemon sees arrive.

    int quick = confirm(pay("Alice pays %s sats, and the blocks come quickly."), QUICK);
    int slow = confirm(pay("Bob pays %s sats, and the blocks come slowly."), SLOW);
    simulation.say(
        "Alice's payment was safe at %s, and Bob's at %s."
            .formatted(Show.count(quick, "confirmation"), slow),
        quick < 6 && slow > 6
            ? "Counting to six would have kept Alice waiting, and released Bob's goods too soon."
            : "A fixed count would have treated them alike.");
    burst();
    bumpFee();
    payAfterAGap(quick);
    doubleSpend();
  }

  private void payAfterAGap(int usually) {
    simulation.say(
        "The next block takes %s, which is time for an attacker to get ahead in secret."
            .formatted(Show.duration(GAP)));
    simulation.pace(GAP.dividedBy(2));
    simulation.pass(GAP);
    simulation.mine();
    simulation.pace(PACE);
    int count =
        confirm(
            pay(
                "Dave pays %s sats just then, to a till whose policy has `model: history`.",
                Simulation.CAREFUL_TILL),
            QUICK);
    simulation.say(
        "His blocks came as quickly as Alice's, but he waited for %s to her %s."
            .formatted(count, usually));
  }

  private void burst() {
    simulation.say(
        "%s orders of %s bitcoin come in one block, to a till that accepts one confirmation."
            .formatted(BURST, Show.shortBitcoin(BURST_SATS)),
        "One attack could take them all, so its policy has `deter_share: 30%`. They go in waves.");
    List<RawTx> orders =
        Stream.generate(() -> simulation.payment(BURST_SATS, Simulation.EXCHANGE))
            .limit(BURST)
            .toList();
    for (int z = 1, safe = 0; safe < BURST; z++) {
      simulation.pass(QUICK);
      simulation.mine(z == 1 ? orders.toArray(RawTx[]::new) : new RawTx[0]);
      safe = simulation.countSafe(orders, z);
      simulation.print(
          "  %-20s z=%-2s %s of %s orders, or %s bitcoin"
              .formatted(
                  EventType.PAYMENT_SAFE.id(),
                  z,
                  safe,
                  BURST,
                  Show.shortBitcoin(safe * BURST_SATS)));
    }
  }

  private void bumpFee() {
    RawTx first = pay("Carol pays %s sats, and then raises her fee.");
    simulation.pass(QUICK);
    RawTx bumped = Simulation.bump(first);
    simulation.node.relay(bumped);
    simulation.show(first, EventType.PAYMENT_REPLACED);
    simulation.show(bumped, EventType.PAYMENT_SEEN);
    confirm(bumped, QUICK);
  }

  private void doubleSpend() {
    RawTx payment = pay("Mallory pays %s sats, and mines a branch without the payment in secret.");
    int depth = confirm(payment, QUICK);
    simulation.say("Against the odds, her branch is the longer one. She publishes it.");
    simulation.pass(USUAL);
    simulation.reorganise(depth, Simulation.takeBack(payment));
    simulation.show(payment, EventType.PAYMENT_REVOKED);
    simulation.show(payment, EventType.PAYMENT_DOUBLE_SPENT);
  }

  private RawTx pay(String caption) {
    return pay(caption, Simulation.TILL);
  }

  private RawTx pay(String caption, Watch payee) {
    RawTx tx = simulation.payment(SATS, payee);
    simulation.say(caption.formatted(SATS));
    simulation.node.relay(tx);
    simulation.show(tx, EventType.PAYMENT_SEEN);
    return tx;
  }

  /** Returns the confirmations at which the payment turned safe. */
  private int confirm(RawTx tx, Duration meanInterval) {
    for (RawTx[] contents = {tx}; ; contents = new RawTx[0]) {
      simulation.pass(
          Duration.ofSeconds(
              Math.round(meanInterval.toSeconds() * simulation.random.nextDouble(0.6, 1.4))));
      simulation.mine(contents);
      JsonNode payment = simulation.show(tx, EventType.PAYMENT_CONFIRMED);
      if (payment.path("risk").asDouble() < payment.path("threshold").asDouble()) {
        return simulation.show(tx, EventType.PAYMENT_SAFE).path("confirmations").asInt();
      }
    }
  }
}
