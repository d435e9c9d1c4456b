package dev.confirmd.ledger.payment;

import dev.confirmd.bitcoin.Script;
import dev.confirmd.bitcoin.Tx;
import org.jspecify.annotations.Nullable;

/** Says which outputs are payments. */
public interface Payees {
  /** False means that no script with this fingerprint is for us. */
  boolean mayHave(long fingerprint);

  /** The terms of the watch that takes an output, if one does. */
  @Nullable PaymentTerms termsFor(Tx.Output output);

  /** The invoice that has this script, if one does. */
  @Nullable InvoiceTerms invoiceAt(Script script);

  /**
   * Called for each output before any is attributed, so that gap windows can move. Returns whether
   * more scripts are now watched.
   */
  boolean notice(Tx.Output output);
}
