package dev.confirmd.wallet.formats;

import com.google.common.base.Splitter;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Show;
import dev.confirmd.wallet.descriptor.DescriptorForm;
import dev.confirmd.wallet.descriptor.ExtendedKey;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Reads Coldcard's multisig setup file, which Sparrow, Passport, Keystone, Jade and BlueWallet
 * write too.
 */
final class MultisigFile {
  private static final Pattern POLICY = Pattern.compile("(\\d{1,2})\\D+(\\d{1,2})");
  private static final Pattern KEY_LINE =
      Pattern.compile("(?:\\p{XDigit}{8} *: *)?(" + ExtendedKey.SHAPE.pattern() + ")");

  private MultisigFile() {}

  static boolean isOne(String text) {
    return text.lines().anyMatch(line -> line.matches("(?i)policy *: *\\d.*|format *: *p2.*"));
  }

  static Readings read(String text, Network network) {
    List<String> keys = new ArrayList<>();
    Map<String, String> settings = new HashMap<>();
    for (String whole : text.lines().toList()) {
      String line = whole.replaceFirst("#.*", "").strip();
      Matcher key = KEY_LINE.matcher(line);
      List<String> pair =
          Splitter.on(':').limit(2).trimResults().splitToList(line.toLowerCase(Locale.ROOT));
      if (key.matches()) {
        keys.add(key.group(1));
      } else if (pair.size() == 2
          && pair.get(0).matches("policy|format|sorted")
          && !settings.computeIfAbsent(pair.get(0), unused -> pair.get(1)).equals(pair.get(1))) {
        throw new BadInput(
            "it gives its " + pair.get(0) + " twice: export it from the wallet again");
      }
    }
    Matcher policy = POLICY.matcher(settings.getOrDefault("policy", ""));
    if (!policy.matches() || Integer.parseInt(policy.group(2)) != keys.size()) {
      throw new BadInput(
          "it has "
              + Show.count(keys.size(), "key")
              + ", and no policy of so many: export the whole file again");
    }
    // Coldcard's own default.
    DescriptorForm form = KeyFormats.multisigForm(settings.getOrDefault("format", "p2sh"));
    return Readings.of(
        KeyFormats.multisig(
            form, !"false".equals(settings.get("sorted")), policy.group(1), keys, network));
  }
}
