package dev.confirmd.ledger.payment;

import dev.confirmd.bitcoin.Script;
import dev.confirmd.bitcoin.Tx;
import dev.confirmd.ledger.chain.ChainBlock;
import org.jspecify.annotations.Nullable;

/** Says which outputs are payments. */
public interface Payees {
  /** False means that no script with this fingerprint is for us. */
  boolean mayHave(long fingerprint);

  /**
   * The terms of the watch or deposit address that takes an output, if one does.
   *
   * @param block the block that contains the output, or null if it is unconfirmed
   */
  @Nullable PaymentTerms termsFor(Tx.Output output, @Nullable ChainBlock block);

  /** The invoice that has this script, if one does. */
  @Nullable InvoiceTerms invoiceAt(Script script);

  /**
   * Called for each output before any is attributed, so that gap windows can move. Returns whether
   * more scripts are now watched.
   */
  boolean notice(Tx.Output output);
}
