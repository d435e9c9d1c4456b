package dev.confirmd.bitcoin;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.ByteBuffer;
import java.time.Instant;
import java.util.List;
import org.bitcoinj.base.Sha256Hash;
import org.bitcoinj.core.Transaction;

/**
 * A block is refused in words, or has the transactions that bitcoinj finds. No fuzzer could guess a
 * merkle root, so one that fails only by that is tried again with bitcoinj's.
 */
public final class BlockFuzz {
  private BlockFuzz() {}

  public static void fuzzerTestOneInput(byte[] input) {
    try {
      compare(input);
    } catch (IllegalArgumentException refused) {
      assertThat(refused.getMessage()).matches("(a transaction|a? ?block) .*");
      if (refused.getMessage().endsWith("merkle root")) {
        compareWithItsRoot(input);
      }
    }
  }

  private static void compareWithItsRoot(byte[] input) {
    List<Transaction> transactions = Bitcoinj.parse(input);
    Sha256Hash root =
        new org.bitcoinj.core.Block(
                1, Sha256Hash.ZERO_HASH, null, Instant.EPOCH, 0, 0, transactions)
            .getMerkleRoot();
    byte[] mended = ByteBuffer.wrap(input.clone()).position(36).put(root.serialize()).array();
    if (transactions.stream().map(Transaction::getTxId).distinct().count() == transactions.size()) {
      compare(mended);
    } else {
      assertThatThrownBy(() -> Block.read(mended)).hasMessageEndingWith("repeats a transaction");
    }
  }

  private static void compare(byte[] bytes) {
    assertThat(Block.read(bytes).transactions())
        .isEqualTo(Bitcoinj.parse(bytes).stream().map(Bitcoinj::asTx).toList());
  }
}
