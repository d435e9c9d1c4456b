package dev.confirmd.payment;

import dev.confirmd.bitcoin.Tx;
import org.jspecify.annotations.Nullable;

/** Says which outputs are payments. */
public interface Payees {
  /** False means that no script with this fingerprint is for us. */
  boolean mayHave(long fingerprint);

  /** The terms for an output, or null if it is not for us. */
  @Nullable Terms termsFor(Tx.Output output);

  /** Is shown each output before any is judged. Returns whether more scripts are watched for it. */
  boolean notice(Tx.Output output);
}
