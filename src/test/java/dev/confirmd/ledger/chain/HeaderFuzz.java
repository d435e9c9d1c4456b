package dev.confirmd.ledger.chain;

import static org.assertj.core.api.Assertions.assertThat;

import dev.confirmd.bitcoin.Header;
import dev.confirmd.testing.MemoryTree;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.List;

/**
 * Headers read as bitcoinj reads them, and a tree of them always ends at its most work. The first
 * byte of each chooses its parent.
 */
public final class HeaderFuzz {
  private HeaderFuzz() {}

  public static void fuzzerTestOneInput(byte[] input) {
    HeaderTree tree = MemoryTree.create();
    List<ChainBlock> taken = new ArrayList<>(List.of(tree.tip()));
    for (ByteBuffer in = ByteBuffer.wrap(input); in.remaining() >= Header.BYTES; ) {
      byte[] bytes = new byte[Header.BYTES];
      in.get(bytes);
      ChainBlock parent = taken.get(Byte.toUnsignedInt(bytes[0]) % taken.size());
      Header header =
          Header.read(ByteBuffer.wrap(bytes).position(4).put(parent.hash().serialize()).rewind());
      org.bitcoinj.core.Block other = org.bitcoinj.core.Block.read(ByteBuffer.wrap(bytes));
      assertThat(List.of(header.hash(), header.parent(), header.merkleRoot(), header.time()))
          .isEqualTo(
              List.of(
                  other.getHash(), other.getPrevBlockHash(), other.getMerkleRoot(), other.time()));
      try {
        taken.add(
            tree.add(
                    header,
                    MemoryTree.minute(bytes[1]),
                    List.of(Arrival.values()).get(Byte.toUnsignedInt(bytes[2]) % 3))
                .orElseThrow());
      } catch (BadHeader refused) {
        continue;
      }
      MemoryTree.applyAll(tree);
      assertThat(tree.view().height())
          .isEqualTo(taken.stream().mapToInt(ChainBlock::height).max().orElseThrow());
    }
  }
}
