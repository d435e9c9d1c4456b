package dev.confirmd.watch;

import static java.util.stream.Collectors.joining;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Parse;
import dev.confirmd.text.Show;
import java.nio.ByteBuffer;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.Locale;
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
 * @param type such as {@code p2wpkh}
 */
public record Address(String text, Script script, String type) {
  private static final int MAX_LENGTH = 90;
  private static final int HASH_BYTES = 20;
  private static final Pattern SEGWIT = Pattern.compile("(?i)(bc|tb|bcrt)1.*");

  /**
   * Reads an address of the network, bare or in a {@code bitcoin:} URI.
   *
   * @throws BadInput if it is anything else
   */
  public static Address parse(String typed, Network network) {

    String text = Parse.trim(typed).replaceFirst("(?is)^bitcoin:(?://)?([^?]*).*", "$1");
    PrivateKeys.refuse(text);
    try {
      if (text.length() > MAX_LENGTH) {
        throw new AddressFormatException("too long");
      }
      return SEGWIT.matcher(text).matches() ? segwit(text, network) : base58(text, network);
    } catch (AddressFormatException e) {
      String why =
          e instanceof AddressFormatException.InvalidChecksum ? " (its checksum is wrong)" : "";
      throw new BadInput(
          Show.quoted(text)
              + " is not a Bitcoin address"
              + why
              + ": copy it from the wallet again");
    }
  }

  private static Address segwit(String text, Network network) {
    String prefix = Bech32.decode(text).hrp;
    BitcoinNetwork own =
        switch (prefix) {
          case "bc" -> BitcoinNetwork.MAINNET;
          case "bcrt" -> BitcoinNetwork.REGTEST;
          default -> BitcoinNetwork.TESTNET;
        };
    SegwitAddress address = SegwitAddress.fromBech32(text, own);
    requireNetwork(text, network, candidate -> candidate.addressPrefix().equals(prefix));
    int version = address.getWitnessVersion();
    byte[] program = address.getWitnessProgram();
    byte[] script =
        ByteBuffer.allocate(2 + program.length)
            .put((byte) (version == 0 ? 0 : 0x50 + version))
            .put((byte) program.length)
            .put(program)
            .array();
    String type =
        switch (version) {
          case 0 -> program.length == HASH_BYTES ? "p2wpkh" : "p2wsh";
          case 1 -> "p2tr";
          // Until a soft fork gives the version a meaning, anyone can spend from it.
          default ->
              throw new BadInput(
                  Show.quoted(text)
                      + " is of segwit version "
                      + version
                      + ", from which anyone can take the money: use an address from your wallet");
        };
    return new Address(text.toLowerCase(Locale.ROOT), Script.of(script), type);
  }

  private static Address base58(String text, Network network) {
    byte[] payload = Base58.decodeChecked(text);
    int version = payload.length == 1 + HASH_BYTES ? Byte.toUnsignedInt(payload[0]) : -1;
    boolean keyHash = version == 0 || version == 111;
    if (!keyHash && version != 5 && version != 196) {
      throw new AddressFormatException("unknown version");
    }
    requireNetwork(text, network, candidate -> (candidate == Network.MAINNET) == (version <= 5));
    String hash = HexFormat.of().formatHex(payload, 1, payload.length);
    return keyHash
        ? new Address(text, Script.fromHex("76a914" + hash + "88ac"), "p2pkh")
        : new Address(text, Script.fromHex("a914" + hash + "87"), "p2sh");
  }

  private static void requireNetwork(String text, Network network, Predicate<Network> fits) {
    if (!fits.test(network)) {
      String own =
          Arrays.stream(Network.values()).filter(fits).map(Network::id).collect(joining(" or "));
      throw new BadInput(
          "%s is an address of %s, but the network is %s: use a %s address, or change the network"
              .formatted(Show.quoted(text), own, network.id(), network.id()));
    }
  }
}
