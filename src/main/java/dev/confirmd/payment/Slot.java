package dev.confirmd.payment;

import org.jspecify.annotations.Nullable;

/** One payment in memory: as it stands now, and as the store and the shop know it. */
final class Slot {
  Payment current;

  /** Null until the payment's first step is over. */
  @Nullable Payment settled;

  Slot(Payment current, @Nullable Payment settled) {
    this.current = current;
    this.settled = settled;
  }

  void become(Standing standing) {
    current = current.with(standing);
  }

  void revise(Receipt receipt) {
    current = new Payment(receipt, current.standing(), current.threshold());
  }
}
