package dev.confirmd.ledger.payment;

import java.util.Locale;

/** Where a payment stands, by the names that users see. */
public enum PaymentState {
  SEEN,
  CONFIRMING,
  SAFE,
  FINAL,
  REPLACED,
  DOUBLE_SPENT,
  DROPPED;

  private final String id = name().toLowerCase(Locale.ROOT);

  public String id() {
    return id;
  }

  public static PaymentState of(String id) {
    return valueOf(id.toUpperCase(Locale.ROOT));
  }

  /** The shop has been told that it may release the goods. */
  public boolean isReleased() {
    return this == SAFE || this == FINAL;
  }

  /** The money may yet come, and is not safe so far. */
  public boolean isPending() {
    return this == SEEN || this == CONFIRMING;
  }

  /** Still followed block by block. */
  public boolean isInFlight() {
    return isPending() || this == SAFE;
  }

  /** The money will not come, unless the best chain says otherwise. */
  public boolean isLost() {
    return !isPending() && !isReleased();
  }
}
