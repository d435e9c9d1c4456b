package dev.confirmd.bitcoin;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.ByteBuffer;
import org.bitcoinj.core.Transaction;

/** A transaction is refused in words, or is read as bitcoinj reads it. */
public final class TransactionFuzz {
  private TransactionFuzz() {}

  public static void fuzzerTestOneInput(byte[] input) {
    Tx tx;
    try {
      tx = Tx.read(input);
    } catch (IllegalArgumentException refused) {
      assertThat(refused).hasMessageStartingWith("a transaction");
      return;
    }
    assertThat(tx).isEqualTo(Bitcoinj.asTx(Transaction.read(ByteBuffer.wrap(input))));
  }
}
