package dev.confirmd.bitcoin;

import java.nio.ByteBuffer;
import java.nio.ByteOrder;

/**
 * Scans transactions in wire format, checks that they are well formed, and hashes their ids in
 * place, without allocating objects for them. Malformed input causes an {@link
 * IllegalArgumentException}.
 */
final class TxScanner {
  /** Receives the offsets of a transaction's inputs and outputs. */
  interface Visitor {
    /** The outpoint's 36 bytes start here. */
    void input(int offset);

    void output(long sats, int scriptOffset, int scriptLength);
  }

  private static final int OUTPOINT_BYTES = 36;

  private final byte[] bytes;
  private final ByteBuffer numbers;
  private final int end;
  private int at;

  // Offsets in the last transaction scanned. Its id covers the version, the body and the lock time,
  // but not the segwit marker or the witnesses.
  private int versionAt;
  private int bodyAt;
  private int bodyEnd;

  TxScanner(byte[] bytes, int from, int end) {
    this.bytes = bytes;
    this.numbers = ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN);
    this.at = from;
    this.end = end;
  }

  int position() {
    return at;
  }

  /** Moves past one transaction. */
  void scan(Visitor visitor) {
    versionAt = take(4);
    boolean witnesses = at < end && bytes[at] == 0;
    if (witnesses && bytes[take(2) + 1] != 1) {
      throw new IllegalArgumentException("a transaction has no inputs, or an unknown flag");
    }
    bodyAt = at;
    int inputs = count();
    for (int i = 0; i < inputs; i++) {
      visitor.input(take(OUTPOINT_BYTES));
      take(count() + 4);
    }
    int outputs = count();
    long total = 0;
    for (int i = 0; i < outputs; i++) {
      long sats = numbers.getLong(take(8));
      if (sats < 0 || sats > Tx.MAX_SATS - total) {
        throw new IllegalArgumentException("a transaction pays an impossible amount");
      }
      total += sats;
      int length = count();
      visitor.output(sats, take(length), length);
    }
    if (inputs == 0 || outputs == 0) {
      throw new IllegalArgumentException("a transaction has no inputs or no outputs");
    }
    bodyEnd = at;
    if (witnesses) {
      skipWitnesses(inputs);
    }
    take(4);
  }

  /** Writes the id of the transaction just scanned, in wire order. */
  void hash(DoubleSha256 sha256, byte[] target, int offset) {
    sha256.update(bytes, versionAt, 4);
    sha256.update(bytes, bodyAt, bodyEnd - bodyAt);
    sha256.update(bytes, at - 4, 4);
    sha256.finish(target, offset);
  }

  private void skipWitnesses(int inputs) {
    boolean any = false;
    for (int i = 0; i < inputs; i++) {
      for (int items = count(); items > 0; items--) {
        take(count());
        any = true;
      }
    }
    if (!any) {
      throw new IllegalArgumentException("a transaction announces witnesses and has none");
    }
  }

  /**
   * Reads a CompactSize count of items that each take at least one byte. As in Bitcoin Core, only
   * the shortest encoding is accepted.
   */
  int count() {
    int first = Byte.toUnsignedInt(bytes[take(1)]);
    if (first < 0xfd) {
      return first;
    }
    int value =
        first == 0xfd ? numbers.getChar(take(2)) : first == 0xfe ? numbers.getInt(take(4)) : -1;
    if (value < (first == 0xfd ? 0xfd : 0x10000) || value > end - at) {
      throw new IllegalArgumentException("a transaction or block has an impossible length in it");
    }
    return value;
  }

  /** Moves past so many bytes, and returns where they start. */
  private int take(int length) {
    if (length > end - at) {
      throw new IllegalArgumentException("a transaction or block is cut short");
    }
    at += length;
    return at - length;
  }
}
