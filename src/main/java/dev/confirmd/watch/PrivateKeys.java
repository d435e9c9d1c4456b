package dev.confirmd.watch;

import dev.confirmd.text.BadInput;
import dev.confirmd.text.Parse;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Spots what could spend money. It goes by shape, so that a mistyped key is not echoed either. */
final class PrivateKeys {
  private static final Pattern SECRET =
      Pattern.compile(
          "[xyztuvYZUV]prv\\w{20}" // extended key
              + "|(?<![\\p{Alnum}])[5KL9c][\\p{Alnum}]{47,54}(?![\\p{Alnum}])" // wallet import
              // format
              + "|^\\p{XDigit}{64}$" // raw key
              + "|(?<!\\p{L})(\\p{L}++[\\s\\h\\d,.)]++){11}\\p{L}++(?!\\S)"); // seed phrase

  private PrivateKeys() {}

  static void refuse(String text) {
    String typed = Parse.trim(text);
    Matcher found = SECRET.matcher(typed);
    while (found.find()) {
      // A long address also alternates letters and digits, but has no spaces.
      if (found.group(1) == null || found.group().matches("(?s).*[\\s\\h,].*")) {
        throw new BadInput(
            "this looks like a private key or a seed phrase, which confirmd never needs: remove it, and give an address");
      }
    }
  }
}
