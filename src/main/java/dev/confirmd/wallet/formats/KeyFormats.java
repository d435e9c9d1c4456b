package dev.confirmd.wallet.formats;

import static com.google.common.base.Preconditions.checkArgument;
import static java.util.stream.Collectors.joining;

import com.google.common.base.CharMatcher;
import com.google.common.base.Splitter;
import com.google.common.base.Strings;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Sets;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.text.BadInput;
import dev.confirmd.wallet.descriptor.Descriptor;
import dev.confirmd.wallet.descriptor.DescriptorForm;
import dev.confirmd.wallet.descriptor.ExtendedKey;
import java.util.Collection;
import java.util.EnumSet;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads the formats that are little more than extended keys. */
final class KeyFormats {
  private static final String KEY = ExtendedKey.SHAPE.pattern();
  private static final Pattern WITH_ORIGIN =
      Pattern.compile("(\\[\\p{XDigit}{8}([/\\dhH']*)])?(" + KEY + ")(/[\\d/<;>*]*)?");
  private static final Pattern BTCPAY =
      Pattern.compile("(?:(\\d{1,2})-of-)?(" + KEY + "(?:-" + KEY + "){0,19})((?:-\\[\\w+]){0,4})");

  /** The first three steps of an account's path, by BIP 44, 49, 84 and 86. */
  private static final Pattern ACCOUNT_PATH =
      Pattern.compile("m?/?(44|49|84|86)[hH']/\\d+[hH']/\\d+[hH']");

  private static final Pattern MULTISIG_PATH = Pattern.compile("m?/?(45|48|87)[hH'].*");
  private static final Map<String, DescriptorForm> PURPOSES =
      ImmutableMap.of(
          "84",
          DescriptorForm.SEGWIT,
          "86",
          DescriptorForm.TAPROOT,
          "49",
          DescriptorForm.NESTED_SEGWIT,
          "44",
          DescriptorForm.LEGACY);

  private KeyFormats() {}

  static boolean isKeyWithPath(String text) {
    return WITH_ORIGIN.matcher(oneWord(text)).matches()
        && (text.contains("[") || text.contains("/"));
  }

  static Readings keyWithPath(String text, Network network) {
    Matcher parts = WITH_ORIGIN.matcher(oneWord(text));
    checkArgument(parts.matches());
    ExtendedKey key = ExtendedKey.parse(parts.group(3), network);
    String origin = Strings.nullToEmpty(parts.group(1)).replace('H', 'h');
    return account(
        key,
        Strings.nullToEmpty(parts.group(2)),
        origin + key.standard() + Objects.requireNonNullElse(parts.group(4), "/0/*"),
        network);
  }

  /** Reads an account key, whose script type may follow from its prefix or its derivation path. */
  static Readings account(String key, String path, Network network) {
    ExtendedKey parsed = ExtendedKey.parse(key, network);
    return account(parsed, path, parsed.standard() + "/0/*", network);
  }

  private static Readings account(
      ExtendedKey key, String path, String expression, Network network) {
    if (key.form().holdsScript() || MULTISIG_PATH.matcher(path).matches()) {
      throw new BadInput(
          "the key is one of a multisig wallet's: give the wallet's whole descriptor");
    }
    Set<DescriptorForm> said = EnumSet.noneOf(DescriptorForm.class);
    Matcher purpose = ACCOUNT_PATH.matcher(path);
    if (purpose.matches()) {
      said.add(PURPOSES.get(purpose.group(1)));
    }
    if (key.form() != DescriptorForm.LEGACY) {
      said.add(key.form());
    }
    return new Readings(
        said.size() == 1 ? readings(said, expression, network) : List.of(),
        readings(PURPOSES.values(), expression, network));
  }

  /** Reads a bare key as every single-key script type. */
  static List<Reading> everyReading(String key, Network network) {
    return readings(
        PURPOSES.values(), ExtendedKey.parse(key, network).standard() + "/0/*", network);
  }

  private static List<Reading> readings(
      Collection<DescriptorForm> forms, String expression, Network network) {
    return forms.stream()
        .map(form -> new Reading(Descriptor.parse(form.around(expression), network)))
        .toList();
  }

  static boolean isBtcPay(String text) {
    return BTCPAY.matcher(oneWord(text)).matches() && text.contains("-");
  }

  /** NBXplorer's derivation schemes, in which a key without an option is native segwit. */
  static Readings btcPay(String text, Network network) {
    Matcher parts = BTCPAY.matcher(oneWord(text));
    checkArgument(parts.matches());
    List<String> keys = Splitter.on('-').splitToList(parts.group(2));
    Set<String> options =
        Sets.newHashSet(
            Splitter.on(CharMatcher.anyOf("-[]"))
                .omitEmptyStrings()
                .split(parts.group(3).toLowerCase(Locale.ROOT)));
    boolean multisig = parts.group(1) != null;
    boolean sorted = !(multisig && options.remove("keeporder"));
    DescriptorForm form =
        switch (String.join(",", options)) {
          case "" -> multisig ? DescriptorForm.SEGWIT_SCRIPT : DescriptorForm.SEGWIT;
          case "p2sh" -> multisig ? DescriptorForm.NESTED_SCRIPT : DescriptorForm.NESTED_SEGWIT;
          case "legacy" -> multisig ? DescriptorForm.LEGACY_MULTISIG : DescriptorForm.LEGACY;
          case "taproot" -> DescriptorForm.TAPROOT;
          default -> null;
        };
    if (form == null || form.holdsScript() != multisig || (!multisig && keys.size() > 1)) {
      throw new BadInput("its keys and options do not fit together: give the wallet's descriptor");
    }
    return Readings.of(
        multisig
            ? multisig(form, sorted, parts.group(1), keys, network)
            : single(form, keys.get(0), network));
  }

  static Descriptor single(DescriptorForm form, String key, Network network) {
    return Descriptor.parse(form.around(receiving(key, network)), network);
  }

  static Descriptor multisig(
      DescriptorForm form, boolean sorted, String needed, List<String> keys, Network network) {
    long threshold = needed.matches("\\d{1,2}") ? Long.parseLong(needed) : 0;
    String inside =
        keys.stream()
            .map(key -> receiving(key, network))
            .collect(joining(",", threshold + ",", ""));
    return Descriptor.parse(
        form.around((sorted ? "sortedmulti(" : "multi(") + inside + ")"), network);
  }

  /** The form that Coldcard's and Caravan's files mean by a name. */
  static DescriptorForm multisigForm(String name) {
    return switch (name.toLowerCase(Locale.ROOT).replace('_', '-')) {
      case "p2sh" -> DescriptorForm.LEGACY_MULTISIG;
      case "p2wsh" -> DescriptorForm.SEGWIT_SCRIPT;
      case "p2sh-p2wsh", "p2wsh-p2sh" -> DescriptorForm.NESTED_SCRIPT;
      default ->
          throw new BadInput(
              "its address type is none of P2SH, P2SH-P2WSH and P2WSH: give the wallet's descriptor");
    };
  }

  /**
   * Validates the key, and appends the receive path. The prefix is kept, so that it is checked
   * against the descriptor's form.
   */
  private static String receiving(String key, Network network) {
    var unused = ExtendedKey.parse(key, network);
    return key + "/0/*";
  }

  private static String oneWord(String text) {
    return CharMatcher.whitespace().removeFrom(text).replace('\u2019', '\'');
  }
}
