package dev.confirmd.wallet;

import static java.nio.charset.StandardCharsets.US_ASCII;

import com.google.common.primitives.Bytes;
import dev.confirmd.bitcoin.Script;
import java.math.BigInteger;
import java.util.Arrays;
import java.util.List;
import org.bitcoinj.base.Sha256Hash;
import org.bitcoinj.crypto.ECKey;
import org.bitcoinj.script.ScriptBuilder;
import org.bitcoinj.script.ScriptOpCodes;
import org.bouncycastle.math.ec.ECPoint;
import org.jspecify.annotations.Nullable;

/**
 * The descriptors with keys that confirmd can watch, and how each makes its script (BIP 381 to
 * 386).
 */
enum DescriptorForm {
  LEGACY("pkh(KEY)", ScriptType.P2PKH),
  SEGWIT("wpkh(KEY)", ScriptType.P2WPKH),
  NESTED_SEGWIT("sh(wpkh(KEY))", ScriptType.P2WPKH, ScriptType.P2SH),
  TAPROOT("tr(KEY)", ScriptType.P2TR),
  LEGACY_MULTISIG("sh(multi(KEY))", ScriptType.P2SH),
  SEGWIT_MULTISIG("wsh(multi(KEY))", ScriptType.P2WSH),
  NESTED_MULTISIG("sh(wsh(multi(KEY)))", ScriptType.P2WSH, ScriptType.P2SH);

  private static final byte[] TAP_TWEAK = Sha256Hash.hash("TapTweak".getBytes(US_ASCII));

  /** With {@code KEY} for all that is inside, and {@code multi} for {@code sortedmulti} too. */
  final String pattern;

  private final ScriptType inner;
  private final @Nullable ScriptType outer;

  DescriptorForm(String pattern, ScriptType only) {
    this(pattern, only, null);
  }

  DescriptorForm(String pattern, ScriptType inner, @Nullable ScriptType outer) {
    this.pattern = pattern;
    this.inner = inner;
    this.outer = outer;
  }

  /** Such as {@code p2sh-p2wpkh}. */
  String scriptType() {
    return outer == null ? inner.id() : outer.id() + "-" + inner.id();
  }

  boolean takesKeyOf(int bytes) {
    return bytes == 33
        || (bytes == 32 && this == TAPROOT)
        || (bytes == 65 && (this == LEGACY || this == LEGACY_MULTISIG));
  }

  /** Takes the one public key, or the multisig script. */
  Script script(byte[] content) {
    Script script = inner.payingTo(this == TAPROOT ? outputKey(content) : content);
    return outer == null ? script : outer.payingTo(script.serialize());
  }

  static byte[] multisig(int needed, List<byte[]> keys) {
    ScriptBuilder script = new ScriptBuilder().number(needed);
    keys.forEach(script::data);
    return script.number(keys.size()).op(ScriptOpCodes.OP_CHECKMULTISIG).build().program();
  }

  /** The key tweaked so that it has no script path, as in BIP 86. */
  private static byte[] outputKey(byte[] key) {
    byte[] x = Arrays.copyOfRange(key, key.length - 32, key.length);
    ECPoint even =
        ECKey.ecDomainParameters().getCurve().decodePoint(Bytes.concat(new byte[] {2}, x));
    BigInteger tweak = new BigInteger(1, Sha256Hash.hash(Bytes.concat(TAP_TWEAK, TAP_TWEAK, x)));
    return even.add(ECKey.publicPointFromPrivate(tweak)).normalize().getAffineXCoord().getEncoded();
  }
}
