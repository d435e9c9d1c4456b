package dev.confirmd.wallet.formats;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.PrivateKeys;
import dev.confirmd.wallet.descriptor.Address;
import dev.confirmd.wallet.descriptor.Descriptor;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Turns whatever a wallet exports into the one account that is to be watched. No error shows the
 * export.
 */
public final class WalletExport {
  public static final int MAX_BYTES = 1 << 20;

  private static final Pattern SIGN_OF_ONE =
      Pattern.compile("[xyztuvYZUV]pub\\w{100}|^\\s*(?i:ur:|\\{)");

  private WalletExport() {}

  /** Whether the text was meant as a wallet export, rather than as an address. */
  public static boolean looksLikeOne(String text) {
    return Descriptor.looksLikeOne(text) || SIGN_OF_ONE.matcher(text).find();
  }

  /**
   * Reads an export, and chooses its account.
   *
   * @param firstAddress one of the wallet's first receive addresses, if the user gave one
   * @throws BadInput if the export holds a secret, cannot be watched, or does not have that address
   */
  public static Account read(String typed, Network network, @Nullable Address firstAddress) {
    return choices(typed, network, firstAddress != null).choose(firstAddress);
  }

  /** Validates an export without choosing an account, so an ambiguous export is accepted. */
  public static void check(String typed, Network network) {
    var unused = choices(typed, network, true);
  }

  /** Reads an export. If an address is to confirm it, then an odd origin does not refuse it. */
  private static AccountChoice choices(String typed, Network network, boolean confirmed) {
    if (typed.getBytes(UTF_8).length > MAX_BYTES) {
      throw new BadInput(
          "the export is over the limit of "
              + MAX_BYTES
              + " bytes: give the wallet's descriptor or its account's public key");
    }
    String text = PastedText.tidied(typed);
    try {
      return choices(text, network);
    } catch (BadInput refused) {
      String repaired = confirmed ? PastedText.withoutOddOrigins(text) : text;
      if (repaired.equals(text)) {
        throw refused;
      }
      return choices(repaired, network);
    }
  }

  private static AccountChoice choices(String text, Network network) {
    Descriptor plain;
    try {
      plain = Descriptor.parse(text, network);
    } catch (BadInput notPlain) {
      if (!JsonFormats.looksLikeJson(text)) {
        Secrets.refuseIn(text);
      }
      return (JsonFormats.looksLikeJson(text)
              ? choices(JsonFormats.ALL, JsonFormats.parse(text), network)
              : choices(TextFormats.ALL, text, network))
          .orElseThrow(() -> Descriptor.looksLikeOne(text) ? notPlain : unknown(text));
    }
    Readings readings =
        text.contains("(")
            ? Readings.of(plain)
            : new Readings(
                List.of(new Reading(plain)),
                KeyFormats.everyReading(Descriptor.withoutChecksum(text), network));
    return new AccountChoice(
        text.contains("(") ? "a descriptor" : "an extended public key", readings, network);
  }

  private static <T> Optional<AccountChoice> choices(
      List<Format<T>> formats, T input, Network network) {
    return formats.stream()
        .filter(format -> format.recognises().test(input))
        .findFirst()
        .map(
            format -> {
              Readings readings;
              try {
                readings = format.reader().apply(input, network);
              } catch (BadInput e) {
                throw new BadInput("this is " + format.name() + ", but " + e.getMessage());
              }
              return new AccountChoice(format.name(), readings, network);
            });
  }

  private static BadInput unknown(String text) {
    // A seed phrase in another language can be recognised only by its shape.
    if (text.matches("[\\p{L}\\p{M}\\d\\s\\h.,)]*")) {
      PrivateKeys.refuse(text);
    }
    return new BadInput(
        "this is neither a descriptor nor an export that confirmd knows: give one like wpkh([d34db33f/84h/0h/0h]xpub.../0/*), or give an address as the address");
  }
}
