package dev.confirmd.ledger.invoice;

/**
 * Whether the shop has withdrawn an invoice. Its state goes on following its money all the same.
 */
public enum Cancellation {
  NONE,
  /** The next step raises the event. */
  ASKED,
  TOLD
}
