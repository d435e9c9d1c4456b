package dev.confirmd.ledger.payment;

import dev.confirmd.ledger.chain.HeaderTree;
import dev.confirmd.ledger.event.EventType;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * Turns deferred dust into payments, a few in each step. They are judged by the usual rule, and
 * must be final at once, since they are never held in memory. Dust that would not be final yet is
 * deferred until the next block.
 */
record DustPayments(
    PaymentRules rules,
    HeaderTree chain,
    ReleasedSums released,
    DustQueue queue,
    TrackedTxs transactions) {
  private static final Set<EventType> TOLD =
      Set.of(EventType.PAYMENT_SEEN, EventType.PAYMENT_SAFE, EventType.PAYMENT_FINAL);

  /** Ends a step in which no tracked payment has changed. */
  PaymentChanges settle(StepTime time) {
    int tipHeight = chain.tip().height();
    List<PaymentChanges.Change> changes = new ArrayList<>();
    List<PaymentEvent> events = new ArrayList<>();
    for (DeferredDust dust : time.inSync() ? queue.takeDue(tipHeight) : List.<DeferredDust>of()) {
      List<TrackedPayment> payments = paymentsOf(dust);
      List<PaymentEvent> verdicts =
          new Verdicts(rules, chain, released, payments, time).give(false);
      // A transaction that is in memory must have all of its payments there.
      if (transactions.holds(dust.first().id().txid())
          || payments.stream().anyMatch(tracked -> tracked.current.state() != PaymentState.FINAL)) {
        queue.add(dust.dueAt(tipHeight + 1));
      } else {
        payments.forEach(tracked -> changes.add(new PaymentChanges.Change(null, tracked.current)));
        verdicts.stream()
            .filter(event -> TOLD.contains(event.type()))
            .forEach(
                event ->
                    events.add(
                        new PaymentEvent(
                            event.type(), event.payment(), event.block(), null, true)));
      }
    }
    return new PaymentChanges(changes, Map.of(), queue.settle(), events);
  }

  /**
   * Builds the payments. It checks again whether the merchant sent them, since a rescan may have
   * shown that after they were deferred.
   */
  private List<TrackedPayment> paymentsOf(DeferredDust dust) {
    boolean own = transactions.spendsOwnCoins(dust.first().id().txid());
    ChainPosition mined = rules.minedIn(chain.applied(dust.height(), dust.height()).get(0), chain);
    return dust.outputs().stream()
        .map(output -> TrackedPayment.of(own ? output.asOwn(false) : output, mined, rules))
        .toList();
  }
}
