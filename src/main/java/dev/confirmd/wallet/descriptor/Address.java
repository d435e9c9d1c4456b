package dev.confirmd.wallet.descriptor;

import static java.util.stream.Collectors.joining;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Parse;
import dev.confirmd.text.PrivateKeys;
import dev.confirmd.text.Show;
import java.util.Arrays;
import java.util.List;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import org.bitcoinj.base.Base58;
import org.bitcoinj.base.Bech32;
import org.bitcoinj.base.BitcoinNetwork;
import org.bitcoinj.base.SegwitAddress;
import org.bitcoinj.base.exceptions.AddressFormatException;

/**
 * An address, and the output script that it stands for.
 *
 * @param text in its usual form, which for segwit is lower case
 */
public record Address(String text, Script script) {
  private static final int MAX_LENGTH = 90;
  private static final int HASH_BYTES = 20;
  private static final Pattern SEGWIT = Pattern.compile("(?i)(bc|tb|bcrt)1.*");

  /**
   * Reads an address of the network, bare or in a {@code bitcoin:} URI. Spaces and invisible marks
   * within it are ignored, since its checksum shows whether it is whole.
   *
   * @throws BadInput if it is anything else
   */
  public static Address parse(String typed, Network network) {
    String text =
        DescriptorParser.unwrapped(typed).replaceFirst("(?is)^bitcoin:(?://)?([^?]*).*", "$1");
    PrivateKeys.refuse(text);
    if (Descriptor.looksLikeOne(text)) {
      throw new BadInput(
          "this is a descriptor or an extended key, not an address: give it as a watch's descriptor");
    }
    try {
      if (text.length() > MAX_LENGTH) {
        throw new AddressFormatException("too long");
      }
      return of(
          SEGWIT.matcher(text).matches() ? segwit(text, network) : base58(text, network), network);
    } catch (AddressFormatException e) {
      PrivateKeys.refuse(Parse.trim(typed)); // A seed phrase is recognised only with its spaces.

      String why =
          e instanceof AddressFormatException.InvalidChecksum ? " (its checksum is wrong)" : "";
      throw new BadInput(
          Show.quoted(Parse.trim(typed))
              + " is not a Bitcoin address"
              + why
              + ": copy it from the wallet again");
    }
  }

  /** Returns the address of a script, which must be of one of the {@link ScriptType}s. */
  public static Address of(Script script, Network network) {
    ScriptType type = ScriptType.of(script);
    byte[] payload = type.payloadOf(script);
    String text =
        switch (type) {
          case P2PKH, P2SH -> Base58.encodeChecked(base58Version(type, network), payload);
          case P2WPKH, P2WSH, P2TR ->
              SegwitAddress.fromProgram(
                      withPrefix(network.addressPrefix()), type == ScriptType.P2TR ? 1 : 0, payload)
                  .toString();
        };
    return new Address(text, script);
  }

  public ScriptType type() {
    return ScriptType.of(script);
  }

  private static Script segwit(String text, Network network) {
    String prefix = Bech32.decode(text).hrp;
    SegwitAddress address = SegwitAddress.fromBech32(text, withPrefix(prefix));
    requireNetwork(
        text, "an address", network, candidate -> candidate.addressPrefix().equals(prefix));
    byte[] program = address.getWitnessProgram();
    return switch (address.getWitnessVersion()) {
      case 0 ->
          (program.length == HASH_BYTES ? ScriptType.P2WPKH : ScriptType.P2WSH).around(program);
      case 1 -> ScriptType.P2TR.around(program);
      // Until a soft fork gives the version a meaning, anyone can spend from it.
      default ->
          throw new BadInput(
              Show.quoted(text)
                  + " is of segwit version "
                  + address.getWitnessVersion()
                  + ", from which anyone can take the money: use an address from your wallet");
    };
  }

  private static Script base58(String text, Network network) {
    byte[] bytes = Base58.decodeChecked(text);
    for (ScriptType type : List.of(ScriptType.P2PKH, ScriptType.P2SH)) {
      Predicate<Network> fits =
          candidate ->
              bytes.length == 1 + HASH_BYTES
                  && Byte.toUnsignedInt(bytes[0]) == base58Version(type, candidate);
      if (Arrays.stream(Network.values()).anyMatch(fits)) {
        requireNetwork(text, "an address", network, fits);
        return type.around(Arrays.copyOfRange(bytes, 1, bytes.length));
      }
    }
    throw new AddressFormatException("unknown version");
  }

  private static int base58Version(ScriptType type, Network network) {
    if (network == Network.MAINNET) {
      return type == ScriptType.P2PKH ? 0 : 5;
    }
    return type == ScriptType.P2PKH ? 111 : 196;
  }

  private static BitcoinNetwork withPrefix(String prefix) {
    return switch (prefix) {
      case "bc" -> BitcoinNetwork.MAINNET;
      case "bcrt" -> BitcoinNetwork.REGTEST;
      default -> BitcoinNetwork.TESTNET;
    };
  }

  static void requireNetwork(String text, String what, Network network, Predicate<Network> fits) {
    if (!fits.test(network)) {
      String own =
          Arrays.stream(Network.values()).filter(fits).map(Network::id).collect(joining(" or "));
      throw new BadInput(
          "%s is %s of %s, but the network is %s: use one of %s, or change the network"
              .formatted(Show.quoted(text), what, own, network.id(), network.id()));
    }
  }
}
