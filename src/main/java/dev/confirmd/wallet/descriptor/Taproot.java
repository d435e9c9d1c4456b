package dev.confirmd.wallet.descriptor;

import static java.nio.charset.StandardCharsets.US_ASCII;

import com.google.common.primitives.Bytes;
import java.math.BigInteger;
import java.util.Arrays;
import org.bitcoinj.base.Sha256Hash;
import org.bitcoinj.base.VarInt;
import org.bitcoinj.crypto.ECKey;
import org.bouncycastle.math.ec.ECPoint;

/** The hashes by which a taproot output commits to its scripts (BIP 341). */
final class Taproot {
  static final int MAX_TREE_DEPTH = 128;

  private static final byte LEAF_VERSION = (byte) 0xc0;
  private static final byte[] LEAF = tag("TapLeaf");
  private static final byte[] BRANCH = tag("TapBranch");
  private static final byte[] TWEAK = tag("TapTweak");

  private Taproot() {}

  static byte[] leaf(byte[] script) {
    return Sha256Hash.hash(
        Bytes.concat(
            LEAF, new byte[] {LEAF_VERSION}, VarInt.of(script.length).serialize(), script));
  }

  static byte[] branch(byte[] one, byte[] other) {
    return Sha256Hash.hash(
        Arrays.compareUnsigned(one, other) < 0
            ? Bytes.concat(BRANCH, one, other)
            : Bytes.concat(BRANCH, other, one));
  }

  /**
   * Returns the tweaked output key.
   *
   * @param key the 32-byte internal key
   * @param tree the root hash of the script tree, or empty if there is none
   */
  static byte[] outputKey(byte[] key, byte[] tree) {
    ECPoint even =
        ECKey.ecDomainParameters().getCurve().decodePoint(Bytes.concat(new byte[] {2}, key));
    BigInteger tweak = new BigInteger(1, Sha256Hash.hash(Bytes.concat(TWEAK, key, tree)));
    return even.add(ECKey.publicPointFromPrivate(tweak)).normalize().getAffineXCoord().getEncoded();
  }

  private static byte[] tag(String name) {
    byte[] hash = Sha256Hash.hash(name.getBytes(US_ASCII));
    return Bytes.concat(hash, hash);
  }
}
