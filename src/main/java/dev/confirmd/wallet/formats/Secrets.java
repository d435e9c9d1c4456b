package dev.confirmd.wallet.formats;

import com.fasterxml.jackson.databind.JsonNode;
import dev.confirmd.text.BadInput;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.bitcoinj.crypto.MnemonicCode;

/** Refuses an export that could spend money. */
public final class Secrets {
  private static final int SHORTEST_SEED_PHRASE = 12;
  private static final Pattern WORD = Pattern.compile("\\p{L}++");

  /**
   * An extended private key, or a key in wallet import format that is not part of a base64 string.
   */
  private static final Pattern KEY =
      Pattern.compile(
          "(?<![\\p{Alnum}+/])(?:[xyztuvYZUV]prv\\w{20}|[5KL9c][1-9A-HJ-NP-Za-km-z]{50,51}(?![\\p{Alnum}+/=]))");

  /** The names under which wallets keep a secret, encrypted or not. */
  private static final String NAME =
      "(?i)\\w{0,20}(?:seed|mnemonic|passphrase|secret|xprv|priv_?key\\d?|private_?keys?|keypairs)";

  private static final Pattern FIELD = Pattern.compile(NAME);
  private static final Pattern LINE = Pattern.compile("(?m)^" + NAME + " *: *\\S");

  private Secrets() {}

  static void refuseIn(String text) {
    refuseIf(LINE.matcher(text).find() || isIn(text));
  }

  /**
   * Refuses any text, such as a name or a URL, that has a key or a phrase of English seed words in
   * it.
   */
  public static void refuseAmong(String text) {
    if (isIn(text)) {
      throw new BadInput(
          "this holds a private key or a seed phrase, which confirmd never needs: remove it");
    }
  }

  static void refuseIn(JsonNode json) {
    refuseIf(json.isTextual() && isIn(json.asText()));
    json.properties()
        .forEach(
            field -> {
              JsonNode value = field.getValue();
              boolean filled = value.isTextual() ? !value.asText().isEmpty() : !value.isEmpty();
              refuseIf(isIn(field.getKey()) || (filled && FIELD.matcher(field.getKey()).matches()));
            });
    json.forEach(Secrets::refuseIn);
  }

  private static void refuseIf(boolean found) {
    if (found) {
      throw new BadInput(
          "this holds a private key or a seed phrase, which confirmd never needs: export the public keys alone, as a watch-only wallet or a descriptor");
    }
  }

  private static boolean isIn(String text) {
    return KEY.matcher(text).find() || hasSeedPhrase(text);
  }

  /** Exports have comments and labels, so only a run of BIP 39's English words counts. */
  private static boolean hasSeedPhrase(String text) {
    List<String> sorted = MnemonicCode.INSTANCE.getWordList();
    int run = 0;
    for (Matcher word = WORD.matcher(text); run < SHORTEST_SEED_PHRASE && word.find(); ) {
      run =
          Collections.binarySearch(sorted, word.group().toLowerCase(Locale.ROOT)) >= 0
              ? run + 1
              : 0;
    }
    return run == SHORTEST_SEED_PHRASE;
  }
}
