package dev.confirmd.bitcoin;

import com.google.common.primitives.Bytes;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.LongPredicate;
import java.util.stream.IntStream;
import org.bitcoinj.base.Sha256Hash;

/**
 * A header and the transactions that it commits to. The transactions are kept as raw bytes, along
 * with the {@link Fingerprint}s of what each spends and pays, so that only the few that matter need
 * become objects.
 */
public final class Block {
  private static final int HASH = Sha256Hash.LENGTH;
  private static final int SMALLEST_TRANSACTION = 60;

  /** The fingerprints of all the transactions, end to end. */
  private static final class Runs {
    private final int[] starts;
    private long[] fingerprints;
    private int size;

    Runs(int transactions) {
      starts = new int[transactions + 1];
      fingerprints = new long[3 * transactions + 1];
    }

    void add(long fingerprint) {
      if (size == fingerprints.length) {
        fingerprints = Arrays.copyOf(fingerprints, 2 * size);
      }
      fingerprints[size++] = fingerprint;
    }

    void end(int transaction) {
      starts[transaction + 1] = size;
    }

    boolean anyMatch(int transaction, LongPredicate wanted) {
      for (int i = starts[transaction]; i < starts[transaction + 1]; i++) {
        if (wanted.test(fingerprints[i])) {
          return true;
        }
      }
      return false;
    }
  }

  private final Header header;
  private final Consumer<byte[]> lender;
  private byte[] bytes;
  private final int[] offsets;
  private final long[] txids;
  private final Runs parents;
  private final Runs scripts;

  private Block(Header header, byte[] bytes, int count, Consumer<byte[]> lender) {
    this.lender = lender;
    this.header = header;
    this.bytes = bytes;
    offsets = new int[count + 1];
    txids = new long[count];
    parents = new Runs(count);
    scripts = new Runs(count);
  }

  /** A placeholder for a block whose transactions are not scanned. */
  public static Block unread(Header header) {
    return new Block(header, new byte[0], 0, unused -> {});
  }

  /**
   * Reads a block in wire format, and checks that the transactions are the header's own. It keeps
   * the bytes, which must not change afterwards.
   *
   * @throws IllegalArgumentException if the transactions do not match the header, or the bytes are
   *     not a block
   */
  public static Block read(byte[] bytes) {
    return read(bytes, bytes.length, unused -> {});
  }

  /**
   * As {@link #read(byte[])}, from the first {@code length} bytes of a borrowed array. {@link
   * #release} returns the array to the lender.
   */
  public static Block read(byte[] bytes, int length, Consumer<byte[]> lender) {
    if (length < Header.BYTES) {
      throw new IllegalArgumentException("a block is cut short in its header");
    }
    Header header = Header.read(ByteBuffer.wrap(bytes, 0, length));
    TxScanner scanner = new TxScanner(bytes, Header.BYTES, length);
    int count = scanner.count();
    if (count > length / SMALLEST_TRANSACTION) {
      throw new IllegalArgumentException("block " + header + " is cut short");
    }
    Block block = new Block(header, bytes, count, lender);
    byte[] hashes = block.scan(scanner);
    // Without this, the tree's inner nodes could be passed off as 64-byte transactions.
    if (count == 0 || !block.transaction(0).isCoinbase()) {
      throw new IllegalArgumentException("block " + header + " does not start with a coinbase");
    }
    if (!merkleRoot(hashes).equals(header.merkleRoot())) {
      throw new IllegalArgumentException("block " + header + " does not match its merkle root");
    }
    // Repeating the last transactions can leave the root unchanged (CVE-2012-2459).
    if (block.repeatsATransaction()) {
      throw new IllegalArgumentException("block " + header + " repeats a transaction");
    }
    return block;
  }

  /**
   * Records each transaction's offset and fingerprints, and returns the concatenated transaction
   * ids.
   */
  private byte[] scan(TxScanner scanner) {
    TxScanner.Visitor visitor =
        new TxScanner.Visitor() {
          @Override
          public void input(int offset) {
            parents.add(Fingerprint.of(bytes, offset, HASH));
          }

          @Override
          public void output(long sats, int scriptOffset, int scriptLength) {
            scripts.add(Fingerprint.of(bytes, scriptOffset, scriptLength));
          }
        };
    DoubleSha256 sha256 = new DoubleSha256();
    byte[] hashes = new byte[size() * HASH];
    offsets[0] = scanner.position();
    for (int i = 0; i < size(); i++) {
      scanner.scan(visitor);
      scanner.hash(sha256, hashes, i * HASH);
      txids[i] = Fingerprint.of(hashes, i * HASH, HASH);
      offsets[i + 1] = scanner.position();
      parents.end(i);
      scripts.end(i);
    }
    return hashes;
  }

  private boolean repeatsATransaction() {
    FingerprintTable distinct = new FingerprintTable(size());
    for (long txid : txids) {
      distinct.add(txid);
    }
    return distinct.size() < size()
        && transactions().stream().map(Tx::txid).distinct().count() < size();
  }

  /** The root of the merkle tree over one or more transaction ids. */
  public static Sha256Hash merkleRoot(List<Sha256Hash> txids) {
    return merkleRoot(
        Bytes.concat(txids.stream().map(Sha256Hash::serialize).toArray(byte[][]::new)));
  }

  /** Computes the root in place, overwriting each level of the tree with the next. */
  private static Sha256Hash merkleRoot(byte[] level) {
    DoubleSha256 sha256 = new DoubleSha256();
    for (int width = level.length / HASH; width > 1; width = (width + 1) / 2) {
      for (int left = 0; left < width; left += 2) {
        if (left + 1 < width) {
          sha256.update(level, left * HASH, 2 * HASH);
        } else {
          sha256.update(level, left * HASH, HASH);
          sha256.update(level, left * HASH, HASH);
        }
        sha256.finish(level, left / 2 * HASH);
      }
    }
    return Sha256Hash.read(ByteBuffer.wrap(level));
  }

  /** Returns the bytes to the lender. Reading a transaction afterwards fails. */
  public void release() {
    lender.accept(bytes);
    bytes = new byte[0];
  }

  public Header header() {
    return header;
  }

  /** The number of transactions. */
  public int size() {
    return txids.length;
  }

  public Tx transaction(int index) {
    return Tx.read(bytes, offsets[index], offsets[index + 1]);
  }

  public List<Tx> transactions() {
    return IntStream.range(0, size()).mapToObj(this::transaction).toList();
  }

  /** The fingerprint of a transaction's id. */
  public long txid(int index) {
    return txids[index];
  }

  /** Whether a transaction spends from one whose id has a wanted fingerprint. */
  public boolean spendsFrom(int index, LongPredicate wanted) {
    return parents.anyMatch(index, wanted);
  }

  /** Whether a transaction pays a script that has a wanted fingerprint. */
  public boolean pays(int index, LongPredicate wanted) {
    return scripts.anyMatch(index, wanted);
  }
}
