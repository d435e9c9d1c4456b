package dev.confirmd.bitcoin;

import org.bitcoinj.base.Sha256Hash;
import org.bouncycastle.crypto.digests.RIPEMD160Digest;

/** RIPEMD-160 of SHA-256, by which a script names a public key or another script. */
public final class Hash160 {
  private Hash160() {}

  public static byte[] of(byte[] bytes) {
    RIPEMD160Digest digest = new RIPEMD160Digest();
    digest.update(Sha256Hash.hash(bytes), 0, Sha256Hash.LENGTH);
    byte[] hash = new byte[digest.getDigestSize()];
    digest.doFinal(hash, 0);
    return hash;
  }
}
