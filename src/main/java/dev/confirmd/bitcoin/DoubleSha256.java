package dev.confirmd.bitcoin;

import java.security.DigestException;
import java.security.MessageDigest;
import org.bitcoinj.base.Sha256Hash;

/** SHA-256 of SHA-256, into the caller's own array. */
final class DoubleSha256 {
  private final MessageDigest digest = Sha256Hash.newDigest();

  void update(byte[] bytes, int offset, int length) {
    digest.update(bytes, offset, length);
  }

  /** Writes 32 bytes, and is then ready for the next message. */
  void finish(byte[] target, int offset) {
    try {
      digest.digest(target, offset, Sha256Hash.LENGTH);
      digest.update(target, offset, Sha256Hash.LENGTH);
      digest.digest(target, offset, Sha256Hash.LENGTH);
    } catch (DigestException e) {
      throw new IllegalStateException(e);
    }
  }
}
