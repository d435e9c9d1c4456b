package dev.confirmd.ledger.payment;

import org.jspecify.annotations.Nullable;

/** One payment in memory: as it stands now, and as the store and the shop know it. */
final class TrackedPayment {
  Payment current;

  /** Null until the payment's first step is over. */
  @Nullable Payment settled;

  TrackedPayment(Payment current, @Nullable Payment settled) {
    this.current = current;
    this.settled = settled;
  }

  /** A payment that is new. */
  static TrackedPayment of(ReceivedOutput received, ChainPosition position, PaymentRules rules) {
    return new TrackedPayment(
        new Payment(received, position, rules.policyOf(received).threshold(received.sats())), null);
  }

  /** Whether this step has changed the payment's kind: income, transfer or change. */
  boolean isReclassified() {
    return settled != null && settled.received().kind() != current.received().kind();
  }

  void become(ChainPosition position) {
    current = current.with(position);
  }

  void revise(ReceivedOutput received) {
    current = new Payment(received, current.position(), current.threshold());
  }
}
