package dev.confirmd.ledger.invoice;

/**
 * Whether the shop has withdrawn an invoice. A cancelled invoice's state still follows its
 * payments.
 */
public enum Cancellation {
  NONE,
  /** The next step raises the event. */
  ASKED,
  TOLD
}
