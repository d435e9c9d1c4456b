package dev.confirmd.bitcoin;

import java.nio.ByteBuffer;
import java.security.MessageDigest;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import org.bitcoinj.base.Sha256Hash;
import org.bitcoinj.base.VarInt;

/** A header and the transactions that it commits to. */
public record Block(Header header, List<Tx> transactions) {
  /**
   * Reads a block in wire format, and checks that the transactions are the header's own.
   *
   * @throws RuntimeException if they are not, or the bytes are not a block
   */
  public static Block read(ByteBuffer in) {
    Header header = Header.read(in);
    long count = VarInt.read(in).longValue();
    List<Tx> transactions = new ArrayList<>();
    for (long i = 0; i < count; i++) {
      transactions.add(Tx.read(in));
    }
    // Without this, the tree's inner nodes could be passed off as 64-byte transactions.
    if (transactions.isEmpty() || !transactions.get(0).isCoinbase()) {
      throw new IllegalArgumentException("block " + header + " does not start with a coinbase");
    }
    List<Sha256Hash> txids = transactions.stream().map(Tx::txid).toList();
    if (!merkleRoot(txids).equals(header.merkleRoot())) {
      throw new IllegalArgumentException("block " + header + " does not match its merkle root");
    }
    // Repeating the last transactions can leave the root unchanged (CVE-2012-2459).
    if (new HashSet<>(txids).size() < txids.size()) {
      throw new IllegalArgumentException("block " + header + " repeats a transaction");
    }
    return new Block(header, Collections.unmodifiableList(transactions));
  }

  /** The root of the merkle tree over one or more transaction ids. */
  public static Sha256Hash merkleRoot(List<Sha256Hash> txids) {
    MessageDigest sha256 = Sha256Hash.newDigest();
    byte[][] level = txids.stream().map(Sha256Hash::serialize).toArray(byte[][]::new);
    for (int width = level.length; width > 1; width = (width + 1) / 2) {
      for (int left = 0; left < width; left += 2) {
        sha256.update(level[left]);
        level[left / 2] = sha256.digest(sha256.digest(level[Math.min(left + 1, width - 1)]));
      }
    }
    return Sha256Hash.wrapReversed(level[0]);
  }
}
