package dev.confirmd.ledger.payment;

import dev.confirmd.bitcoin.Script;
import dev.confirmd.bitcoin.Tx;
import dev.confirmd.ledger.chain.ChainBlock;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Says which outputs are payments. */
public interface Payees {
  /** False means that no script with this fingerprint is for us. */
  boolean mayHave(long fingerprint);

  /** False means that none of the transaction's outputs is for us. */
  default boolean mayBePaidBy(Tx tx) {
    return tx.outputs().stream().anyMatch(output -> mayHave(output.script().fingerprint()));
  }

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

  /**
   * Says that these scripts are about to be asked for, so that their owners can be read together.
   */
  default void expect(Supplier<Stream<Script>> scripts) {}

  /** Forgets what {@link #expect} has read. */
  default void forget() {}
}
