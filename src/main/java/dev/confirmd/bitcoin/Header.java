package dev.confirmd.bitcoin;

import java.math.BigInteger;
import java.nio.ByteBuffer;
import java.nio.ByteOrder;
import java.time.Instant;
import org.bitcoinj.base.Sha256Hash;
import org.jspecify.annotations.Nullable;

/** A block header. Two are equal when their hashes are. */
public final class Header {
  public static final int BYTES = 80;

  private static final BigInteger HASH_SPACE = BigInteger.ONE.shiftLeft(256);

  private final byte[] bytes;
  private final Sha256Hash hash;

  private Header(byte[] bytes) {
    this.bytes = bytes;
    this.hash = Sha256Hash.wrapReversed(Sha256Hash.hashTwice(bytes));
  }

  /** Reads the next 80 bytes. */
  public static Header read(ByteBuffer in) {
    byte[] bytes = new byte[BYTES];
    in.get(bytes);
    return new Header(bytes);
  }

  public static Header of(
      int version, Sha256Hash parent, Sha256Hash merkleRoot, Instant time, int bits, int nonce) {
    ByteBuffer out = ByteBuffer.allocate(BYTES).order(ByteOrder.LITTLE_ENDIAN);
    out.putInt(version).put(parent.serialize()).put(merkleRoot.serialize());
    out.putInt((int) time.getEpochSecond()).putInt(bits).putInt(nonce);
    return read(out.flip());
  }

  /** Expands a compact target. A target with its sign bit set is invalid, and gives zero. */
  public static BigInteger target(int bits) {
    if ((bits & 0x00800000) != 0) {
      return BigInteger.ZERO;
    }
    return BigInteger.valueOf(bits & 0x007fffff).shiftLeft(8 * ((bits >>> 24) - 3));
  }

  public Sha256Hash hash() {
    return hash;
  }

  public Sha256Hash parent() {
    return Sha256Hash.read(ByteBuffer.wrap(bytes, 4, 32));
  }

  public Sha256Hash merkleRoot() {
    return Sha256Hash.read(ByteBuffer.wrap(bytes, 36, 32));
  }

  /** The time that the miner claims. */
  public Instant time() {
    return Instant.ofEpochSecond(Integer.toUnsignedLong(intAt(68)));
  }

  public int bits() {
    return intAt(72);
  }

  /** Whether the hash meets the header's own target. */
  public boolean meetsTarget() {
    return hash.toBigInteger().compareTo(target(bits())) <= 0;
  }

  /** The expected number of hashes that it took. */
  public BigInteger work() {
    return HASH_SPACE.divide(target(bits()).add(BigInteger.ONE));
  }

  public byte[] serialize() {
    return bytes.clone();
  }

  private int intAt(int offset) {
    return ByteBuffer.wrap(bytes).order(ByteOrder.LITTLE_ENDIAN).getInt(offset);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Header that && hash.equals(that.hash);
  }

  @Override
  public int hashCode() {
    return hash.hashCode();
  }

  @Override
  public String toString() {
    return hash.toString();
  }
}
