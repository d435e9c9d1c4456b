package dev.confirmd.wallet;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.text.BadInput;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;
import org.bitcoinj.base.Base58;
import org.bitcoinj.base.Sha256Hash;
import org.bitcoinj.base.exceptions.AddressFormatException;
import org.bitcoinj.crypto.DeterministicKey;
import org.bitcoinj.crypto.HDKeyDerivation;

/**
 * An extended public key (BIP 32), in any of the spellings of SLIP 132.
 *
 * @param form the descriptor that its spelling stands for, with {@code KEY} in the key's place
 * @param standard the same key as an xpub or tpub
 */
record ExtendedKey(String form, String standard, DeterministicKey key) {
  static final String LEGACY = "pkh(KEY)";
  static final Pattern SHAPE = Pattern.compile("[xyztuvYZUV]pub\\w+");

  private static final int BYTES = 78;
  private static final List<String> FORMS = List.of(LEGACY, "sh(wpkh(KEY))", "wpkh(KEY)");
  private static final List<Integer> MAINNET_VERSIONS = List.of(0x0488b21e, 0x049d7cb2, 0x04b24746);
  private static final List<Integer> TEST_VERSIONS = List.of(0x043587cf, 0x044a5262, 0x045f1cf6);

  static ExtendedKey parse(String text, Network network) {
    if (Character.isUpperCase(text.charAt(0))) {
      throw new BadInput(
          "a "
              + text.substring(0, 4)
              + " is one key of a multisig wallet: give the wallet's whole descriptor, with xpubs");
    }
    byte[] bytes = decode(text);
    int version = ByteBuffer.wrap(bytes).getInt();
    int spelling = Math.max(MAINNET_VERSIONS.indexOf(version), TEST_VERSIONS.indexOf(version));
    if (spelling < 0) {
      throw mistyped(text);
    }
    Address.requireNetwork(
        text.substring(0, 12) + "...",
        "a key",
        network,
        candidate -> versions(candidate).contains(version));
    byte[] publicKey = Arrays.copyOfRange(bytes, 45, BYTES);
    KeyExpression.requireOnCurve(publicKey);
    ByteBuffer.wrap(bytes).putInt(versions(network).get(0));
    String standard =
        Base58.encode(
            ByteBuffer.allocate(BYTES + 4)
                .put(bytes)
                .put(Sha256Hash.hashTwice(bytes), 0, 4)
                .array());
    return new ExtendedKey(
        FORMS.get(spelling),
        standard,
        HDKeyDerivation.createMasterPubKeyFromBytes(publicKey, Arrays.copyOfRange(bytes, 13, 45)));
  }

  private static byte[] decode(String text) {
    try {
      byte[] bytes = text.length() > 2 * BYTES ? new byte[0] : Base58.decodeChecked(text);
      if (bytes.length == BYTES) {
        return bytes;
      }
    } catch (AddressFormatException e) {
      throw mistyped(text);
    }
    throw mistyped(text);
  }

  private static List<Integer> versions(Network network) {
    return network == Network.MAINNET ? MAINNET_VERSIONS : TEST_VERSIONS;
  }

  private static BadInput mistyped(String text) {
    return new BadInput(
        "the " + text.substring(0, 4) + " is mistyped or cut short: copy it from the wallet again");
  }
}
