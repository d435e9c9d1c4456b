package dev.confirmd.wallet.descriptor;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.text.BadInput;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.List;
import java.util.regex.Pattern;
import org.bitcoinj.base.Base58;
import org.bitcoinj.base.Sha256Hash;
import org.bitcoinj.base.exceptions.AddressFormatException;
import org.bitcoinj.crypto.ChildNumber;
import org.bitcoinj.crypto.DeterministicKey;
import org.bitcoinj.crypto.HDKeyDerivation;

/**
 * An extended public key (BIP 32), with any of the prefixes of SLIP 132.
 *
 * @param form the descriptor form that its prefix implies
 * @param standard the same key as an xpub or tpub
 * @param depth the derivation depth that the key states
 */
public record ExtendedKey(
    DescriptorForm form, String standard, DeterministicKey key, int depth, ChildNumber lastStep) {
  public static final Pattern SHAPE = Pattern.compile("[xyztuvYZUV]pub\\w+");

  private static final int BYTES = 78;
  private static final List<DescriptorForm> FORMS =
      List.of(
          DescriptorForm.LEGACY,
          DescriptorForm.NESTED_SEGWIT,
          DescriptorForm.SEGWIT,
          DescriptorForm.NESTED_SCRIPT,
          DescriptorForm.SEGWIT_SCRIPT);
  private static final List<Integer> MAINNET_VERSIONS =
      List.of(0x0488b21e, 0x049d7cb2, 0x04b24746, 0x0295b43f, 0x02aa7ed3);
  private static final List<Integer> TEST_VERSIONS =
      List.of(0x043587cf, 0x044a5262, 0x045f1cf6, 0x024289ef, 0x02575483);

  public static ExtendedKey parse(String text, Network network) {
    if (!SHAPE.matcher(text).matches()) {
      throw new BadInput("there is no xpub where one belongs: export it from the wallet again");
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
        HDKeyDerivation.createMasterPubKeyFromBytes(publicKey, Arrays.copyOfRange(bytes, 13, 45)),
        Byte.toUnsignedInt(bytes[4]),
        new ChildNumber(ByteBuffer.wrap(bytes).getInt(9)));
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
