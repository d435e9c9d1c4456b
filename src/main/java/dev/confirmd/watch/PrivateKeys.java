package dev.confirmd.watch;

import dev.confirmd.text.BadInput;
import java.util.regex.Pattern;

/** Spots what could spend money. It goes by shape, so that a mistyped key is not echoed either. */
final class PrivateKeys {
  private static final int SHORTEST_SEED_PHRASE = 12;
  private static final Pattern WORD =
      Pattern.compile("(?<![\\p{L}\\p{M}\\p{N}])[\\p{L}\\p{M}]++(?!\\p{N})");
  private static final Pattern KEY =
      Pattern.compile(
          "[xyztuvYZUV]prv\\w{20}" // extended key
              + "|(?<!\\p{Alnum})[5KL9c]\\p{Alnum}{47,54}(?!\\p{Alnum})" // wallet import format
              + "|^\\p{XDigit}{64}$"); // raw key

  private PrivateKeys() {}

  static void refuse(String text) {
    if (KEY.matcher(text).find() || WORD.matcher(text).results().count() >= SHORTEST_SEED_PHRASE) {
      throw new BadInput(
          "this looks like a private key or a seed phrase, which confirmd never needs: remove it, and give an address");
    }
  }
}
