package dev.confirmd.bitcoin;

import java.lang.invoke.MethodHandles;
import java.lang.invoke.VarHandle;
import java.nio.ByteOrder;
import java.util.SplittableRandom;
import org.bitcoinj.base.Sha256Hash;

/**
 * 64-bit hashes of scripts and transaction ids, which can be taken straight from a block's bytes.
 * They only say what is worth a closer look, so a collision costs time and nothing else. They
 * differ from one run to the next, and are never stored.
 */
public final class Fingerprint {
  private static final VarHandle LONGS =
      MethodHandles.byteArrayViewVarHandle(long[].class, ByteOrder.LITTLE_ENDIAN);
  private static final int OPCODES = 2;
  private static final long ODD = 0x9e3779b97f4a7c15L;
  private static final long SEED = new SplittableRandom().nextLong();

  private Fingerprint() {}

  public static long of(Sha256Hash txid) {
    return of(txid.serialize(), 0, Sha256Hash.LENGTH);
  }

  /**
   * Hashes only the length and 16 of the bytes. That is enough because, in a transaction id or any
   * script that can be watched, those bytes mostly come from a hash.
   */
  public static long of(byte[] bytes, int offset, int length) {
    long hash = SEED + length;
    if (length < OPCODES + Long.BYTES) {
      return mix(hash);
    }
    hash = mix(hash ^ (long) LONGS.get(bytes, offset + OPCODES));
    return mix(hash ^ (long) LONGS.get(bytes, offset + length - Long.BYTES));
  }

  private static long mix(long value) {
    long product = value * ODD;
    return product ^ (product >>> 32);
  }
}
