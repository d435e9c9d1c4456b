package dev.confirmd.wallet;

import dev.confirmd.text.BadInput;
import dev.confirmd.text.PrivateKeys;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.bitcoinj.crypto.MnemonicCode;

/** Refuses an export that could spend money. */
final class Secrets {
  private static final int SHORTEST_SEED_PHRASE = 12;
  private static final Pattern WORD = Pattern.compile("\\p{L}++");

  /** A field that wallets keep a secret in, encrypted or not, with something in it. */
  private static final Pattern FIELD =
      Pattern.compile(
          "(?im)(?:^|\")\\w{0,20}(?:seed|mnemonic|passphrase|secret|xprv|priv_?key\\d?|private_?keys?|keypairs)\"?\\s{0,9}:\\s{0,9}(?!null|false|\"\"|\\{\\s{0,9}}|\\[\\s{0,9}])\\S");

  private Secrets() {}

  static void refuseIn(String text) {
    if (PrivateKeys.keyMayBeIn(text) || FIELD.matcher(text).find() || hasSeedPhrase(text)) {
      throw new BadInput(
          "this holds a private key or a seed phrase, which confirmd never needs: export the public keys alone, as a watch-only wallet or a descriptor");
    }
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
