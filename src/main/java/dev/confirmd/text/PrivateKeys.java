package dev.confirmd.text;

import java.util.regex.Pattern;

/**
 * Detects private keys and seed phrases. It matches by shape rather than by checksum, so that a
 * mistyped key is not echoed either.
 */
public final class PrivateKeys {
  private static final int SHORTEST_SEED_PHRASE = 12;
  private static final Pattern WORD =
      Pattern.compile("(?<![^\\s\\h,.)])[\\p{L}\\p{M}]++(?![^\\s\\h,])");
  private static final Pattern KEY =
      Pattern.compile(
          "(?<!\\p{Alnum})[xyztuvYZUV]prv\\w{20}" // extended key; an address or an xpub may have
              // these letters inside
              + "|(?<!\\p{Alnum})[5KL9c]\\p{Alnum}{47,54}(?!\\p{Alnum})" // wallet import format
              + "|^\\p{XDigit}{64}$"); // raw key

  private PrivateKeys() {}

  static boolean mayBeIn(String text) {
    return KEY.matcher(text).find()
        || WORD.matcher(text).results().limit(SHORTEST_SEED_PHRASE).count() == SHORTEST_SEED_PHRASE;
  }

  /**
   * Throws {@link BadInput}, without echoing the text, if the text may contain a private key or
   * seed phrase.
   */
  public static void refuse(String text) {
    if (mayBeIn(text)) {
      throw new BadInput(
          "this looks like a private key or a seed phrase, which confirmd never needs: remove it, and give an address or a public key");
    }
  }
}
