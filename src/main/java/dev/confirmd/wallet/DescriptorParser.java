package dev.confirmd.wallet;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.google.common.base.Splitter;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Parse;
import dev.confirmd.text.PrivateKeys;
import dev.confirmd.text.Show;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.IntFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Reads a descriptor, or a bare extended key as the descriptor of its receive chain. */
final class DescriptorParser {
  private static final int MAX_BYTES = 16 * 1024;
  private static final int MAX_MULTISIG_KEYS = 20;
  private static final int MAX_REDEEM_SCRIPT_BYTES = 520;
  private static final Pattern NESTED = Pattern.compile("((?:[a-z_:]{1,20}\\()++)(.*?)(\\)*)");
  private static final String FORMS =
      "use pkh, wpkh, sh(wpkh), tr with one key, multi or sortedmulti under sh, wsh or sh(wsh), or addr";

  private DescriptorParser() {}

  static Descriptor parse(String typed, Network network) {
    if (typed.getBytes(UTF_8).length > MAX_BYTES) {
      throw new BadInput(
          "the descriptor is over the limit of "
              + MAX_BYTES
              + " bytes: check that it is one descriptor");
    }

    // A paste may wrap its lines and curl its quotes.
    String text = typed.replaceAll("[\\s\\h\\u200b]", "").replace('\u2019', '\'');
    // A seed phrase shows only with its spaces, while a wrapped line of an xpub can look like a
    // key.
    PrivateKeys.refuse(Descriptor.looksLikeOne(text) ? text : Parse.trim(typed));
    if (ExtendedKey.SHAPE.matcher(text).matches()) {
      ExtendedKey key = ExtendedKey.parse(text, network);
      List<String> warnings =
          key.form().equals(ExtendedKey.LEGACY)
              ? List.of(
                  "A bare "
                      + text.substring(0, 4)
                      + " is read as legacy, but some wallets export one for a segwit account. If the first address is not the wallet's, use wpkh("
                      + text.substring(0, 4)
                      + ".../0/*)")
              : List.of();
      return withKeys(key.form().replace("KEY", key.standard() + "/0/*"), network, warnings);
    }
    return withKeys(DescriptorChecksum.strip(text), network, List.of());
  }

  private static Descriptor withKeys(String body, Network network, List<String> earlierWarnings) {
    Matcher nested = NESTED.matcher(body);
    if (!nested.matches()) {
      throw new BadInput(
          "this is neither a descriptor nor a bare xpub, ypub or zpub: write it like wpkh([d34db33f/84h/0h/0h]xpub.../0/*), or give an address as the address");
    }
    String opening = nested.group(1);
    String closing = ")".repeat((int) opening.chars().filter(c -> c == '(').count());
    String inside = nested.group(2);
    if (opening.equals("addr(") && nested.group(3).equals(closing)) {
      return Descriptor.of(Address.parse(inside, network));
    }
    DescriptorForm form =
        Arrays.stream(DescriptorForm.values())
            .filter(
                known ->
                    known.pattern.equals(
                        opening.replace("sortedmulti(", "multi(") + "KEY" + closing))
            .findFirst()
            .orElseThrow(
                () ->
                    new BadInput(
                        "descriptors of the form "
                            + Show.quoted(opening + "..." + closing)
                            + " cannot be watched: "
                            + FORMS));
    if (form == DescriptorForm.TAPROOT && inside.contains(",")) {
      throw new BadInput(
          "descriptors of the form 'tr(KEY,TREE)', with scripts, cannot be watched: " + FORMS);
    }
    if (!nested.group(3).equals(closing)) {
      throw new BadInput("the descriptor's brackets do not match: copy it from the wallet again");
    }
    boolean multisig = opening.endsWith("multi(");
    List<String> arguments = multisig ? Splitter.on(',').splitToList(inside) : List.of("1", inside);
    List<KeyExpression> keys = keys(arguments.subList(1, arguments.size()), form, network);
    int needed =
        Parse.named(
            "the signatures needed",
            arguments.get(0),
            count -> (int) Parse.whole(count, 1, keys.size()));
    boolean sorted = opening.endsWith("sortedmulti(");
    IntFunction<Script> scripts =
        index -> {
          Stream<byte[]> derived = keys.stream().map(key -> key.atIndex().apply(index));
          List<byte[]> ordered =
              (sorted ? derived.sorted(Arrays::compareUnsigned) : derived).toList();
          return form.script(multisig ? DescriptorForm.multisig(needed, ordered) : ordered.get(0));
        };
    String identity =
        opening
            + (multisig ? needed + "," : "")
            + keys.stream().map(KeyExpression::identity).collect(joining(","))
            + closing;
    List<String> warnings =
        Stream.concat(earlierWarnings.stream(), warning(keys).stream()).toList();
    return new Descriptor(
        body,
        identity,
        form.scriptType(),
        keys.stream().anyMatch(KeyExpression::isRanged),
        warnings,
        scripts);
  }

  private static List<KeyExpression> keys(
      List<String> texts, DescriptorForm form, Network network) {
    if (texts.isEmpty() || texts.size() > MAX_MULTISIG_KEYS) {
      throw new BadInput(
          "a multisig has 1 to "
              + MAX_MULTISIG_KEYS
              + " keys, not "
              + texts.size()
              + ": copy it from the wallet again");
    }
    List<KeyExpression> keys =
        texts.stream().map(text -> KeyExpression.parse(text, network)).toList();
    int scriptBytes = 3;
    for (KeyExpression key : keys) {
      ExtendedKey extended = key.extended();
      int bytes = extended == null ? key.identity().length() / 2 : 33;
      scriptBytes += 1 + bytes;
      if (!form.takesKeyOf(bytes)) {
        throw new BadInput(
            form.pattern + " cannot take a key of " + bytes + " bytes: give the compressed key");
      }
      if (extended != null
          && !extended.form().equals(ExtendedKey.LEGACY)
          && !extended.form().equals(form.pattern)) {
        throw new BadInput(
            "the key's prefix stands for "
                + extended.form()
                + ", but the descriptor is "
                + form.pattern
                + ": give the key alone, or as an xpub");
      }
    }
    if (form == DescriptorForm.LEGACY_MULTISIG && scriptBytes > MAX_REDEEM_SCRIPT_BYTES) {
      throw new BadInput(
          "sh(multi) has no room for "
              + keys.size()
              + " such keys, and could never be spent: use wsh(multi)");
    }
    if (keys.stream().map(KeyExpression::paths).filter(paths -> paths > 1).distinct().count() > 1) {
      throw new BadInput(
          "the keys' <;> have different numbers of steps: copy the descriptor from the wallet again");
    }
    return keys;
  }

  private static Optional<String> warning(List<KeyExpression> keys) {
    if (keys.stream().anyMatch(key -> key.identity().endsWith("/1/*"))) {
      return Optional.of(
          "It ends in /1/*, which is a wallet's change, and change is not income. The receive descriptor ends in /0/*");
    }
    boolean oneAddress =
        keys.stream().noneMatch(KeyExpression::isRanged)
            && keys.stream().anyMatch(key -> key.extended() != null);
    return oneAddress
        ? Optional.of(
            "It has no *, so it is one address. A wallet's receive descriptor ends in /0/*")
        : Optional.empty();
  }
}
