package dev.confirmd.ledger.payment;

import dev.confirmd.risk.History;

/** The intervals that lead up to each block of one chain. */
public interface Histories {
  /** For an instance that follows no payments. */
  Histories NONE = height -> History.NONE;

  History upTo(int height);
}
