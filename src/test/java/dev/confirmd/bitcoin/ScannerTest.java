package dev.confirmd.bitcoin;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.primitives.Bytes;
import dev.confirmd.testing.SharedData;
import dev.confirmd.testing.Slow;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import org.bitcoinj.core.Transaction;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Holds the block scanner against bitcoinj's parser. */
@Slow
class ScannerTest {

  /** What bitcoinj makes of the bytes, if that is a possible transaction in its shortest form. */
  private static Optional<Tx> expected(byte[] bytes) {
    try {
      Transaction parsed = Transaction.read(ByteBuffer.wrap(bytes));
      Tx tx = Bitcoinj.asTx(parsed);
      boolean possible =
          !tx.inputs().isEmpty()
              && !tx.outputs().isEmpty()
              && tx.outputs().stream().allMatch(output -> output.sats() >= 0)
              && tx.outputs().stream().mapToLong(Tx.Output::sats).reduce(0, Math::addExact)
                  <= 2_100_000_000_000_000L;
      byte[] again = parsed.serialize();
      return possible && Arrays.equals(again, Arrays.copyOf(bytes, again.length))
          ? Optional.of(tx)
          : Optional.empty();
    } catch (RuntimeException | OutOfMemoryError refused) { // It trusts some counts.
      return Optional.empty();
    }
  }

  private static byte[] mutated(byte[] original, Random random) {
    int at = random.nextInt(original.length);
    byte[] before = Arrays.copyOf(original, at);
    byte[] after = Arrays.copyOfRange(original, at + 1, original.length);
    byte[] telling = {0, 1, (byte) 0xfc, (byte) 0xfd, (byte) 0xfe, (byte) 0xff};
    return switch (random.nextInt(6)) {
      case 0 -> before;
      case 1 -> Bytes.concat(before, after);
      case 2 -> Bytes.concat(before, new byte[] {(byte) random.nextInt(256), original[at]}, after);
      case 3 -> Bytes.concat(before, new byte[] {(byte) 0xfd, original[at], 0}, after);
      case 4 -> Bytes.concat(before, new byte[] {telling[random.nextInt(telling.length)]}, after);
      default ->
          Bytes.concat(
              before, new byte[] {(byte) (original[at] ^ (1 << random.nextInt(8)))}, after);
    };
  }

  @ParameterizedTest
  @ValueSource(ints = {413567, 702861, 829613, 830000, 831328})
  void itReadsARealBlockAsBitcoinjDoes(int height) throws IOException {
    byte[] bytes = SharedData.bytes("blocks/" + height + ".bin");
    List<Tx> expected = Bitcoinj.parse(bytes).stream().map(Bitcoinj::asTx).toList();
    Block block = Block.read(bytes);

    assertThat(block.transactions()).isEqualTo(expected);
    for (int i = 0; i < block.size(); i++) {
      List<Long> parents = new ArrayList<>();
      List<Long> scripts = new ArrayList<>();
      assertThat(
              block.spendsFrom(i, each -> !parents.add(each))
                  || block.pays(i, each -> !scripts.add(each)))
          .isFalse();
      Tx tx = expected.get(i);
      assertThat(block.txid(i)).isEqualTo(Fingerprint.of(tx.txid()));
      assertThat(parents)
          .isEqualTo(tx.inputs().stream().map(input -> Fingerprint.of(input.txid())).toList());
      assertThat(scripts)
          .isEqualTo(tx.outputs().stream().map(output -> output.script().fingerprint()).toList());
    }
  }

  @ParameterizedTest
  @ValueSource(ints = {413567, 702861, 829613, 830000, 831328})
  void itTakesAndRefusesMutatedTransactionsAsBitcoinjDoes(int height) throws IOException {
    List<byte[]> originals =
        Bitcoinj.parse(SharedData.bytes("blocks/" + height + ".bin")).stream()
            .map(Transaction::serialize)
            .filter(tx -> tx.length < 2_000)
            .toList();
    Random random = new Random(height);
    int taken = 0;
    for (int round = 0; round < 10_000; round++) {
      byte[] bytes = mutated(originals.get(random.nextInt(originals.size())), random);
      Optional<Tx> expected = expected(bytes);
      if (expected.isPresent()) {
        assertThat(Tx.read(bytes)).isEqualTo(expected.get());
        taken++;
      } else {
        assertThatThrownBy(() -> Tx.read(bytes), "round %s", round)
            .isInstanceOf(IllegalArgumentException.class);
      }
    }
    assertThat(taken).isBetween(1_000, 9_000);
  }

  /** Witnesses and the header lie outside the merkle root, so a change there may pass. */
  @ParameterizedTest
  @ValueSource(ints = {413567, 830000})
  void aMutatedBlockIsRefusedOrHasTheSameTransactions(int height) throws IOException {
    byte[] original = SharedData.bytes("blocks/" + height + ".bin");
    List<Tx> expected = Bitcoinj.parse(original).stream().map(Bitcoinj::asTx).toList();
    Random random = new Random(height);
    int refused = 0;
    for (int round = 0; round < 150; round++) {
      try {
        assertThat(Block.read(mutated(original, random)).transactions()).isEqualTo(expected);
      } catch (IllegalArgumentException e) {
        refused++;
      }
    }
    assertThat(refused).isGreaterThan(75);
  }
}
