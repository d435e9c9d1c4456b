package dev.confirmd.payment;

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

  void become(ChainPosition position) {
    current = current.with(position);
  }

  void revise(ReceivedOutput received) {
    current = new Payment(received, current.position(), current.threshold());
  }
}
