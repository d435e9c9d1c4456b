package dev.confirmd.wallet.descriptor;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Parse;
import dev.confirmd.text.PrivateKeys;
import dev.confirmd.text.Show;
import dev.confirmd.wallet.miniscript.Expression;
import java.util.function.IntFunction;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Reads a descriptor, or a bare extended key as the descriptor of its receive chain. */
final class DescriptorParser {
  private static final int MAX_BYTES = 16 * 1024;
  private static final Pattern OPENING = Pattern.compile("(?:[a-z_:]{1,20}\\(){1,3}");
  private static final Pattern ADDRESS = Pattern.compile("addr\\((.*)\\)");

  private DescriptorParser() {}

  static Descriptor parse(String typed, Network network) {
    if (typed.getBytes(UTF_8).length > MAX_BYTES) {
      throw tooLong();
    }
    String text = unwrapped(typed);
    // A seed phrase is recognised only with its spaces, but a wrapped xpub must be joined, or
    // one of its lines could look like a private key.
    PrivateKeys.refuse(Descriptor.looksLikeOne(text) ? text : Parse.trim(typed));
    if (ExtendedKey.SHAPE.matcher(text).matches()) {
      ExtendedKey key = ExtendedKey.parse(text, network);
      if (key.form().holdsScript()) {
        throw new BadInput(
            "a "
                + text.substring(0, 4)
                + " is one key of a multisig wallet: give the wallet's whole descriptor");
      }
      Descriptor descriptor = withKeys(key.form().around(key.standard() + "/0/*"), network);
      return key.form() == DescriptorForm.LEGACY
          ? descriptor.doubting(Doubt.PLAIN_XPUB)
          : descriptor;
    }
    // BIP 388's short form, which Bitcoin Core does not read.
    String body = DescriptorChecksum.strip(text).replace("/**", "/<0;1>/*");
    if (body.length() > MAX_BYTES) {
      throw tooLong();
    }
    return withKeys(body, network);
  }

  /**
   * Parses the output of {@link Descriptor#text}. It skips the size limit, which the added checksum
   * may exceed.
   */
  static Descriptor parseStored(String text, Network network) {
    return withKeys(DescriptorChecksum.strip(text), network);
  }

  /** Removes the whitespace, invisible marks and curly quotes that pasting may introduce. */
  static String unwrapped(String typed) {
    return typed.replaceAll("[\\s\\h\\p{Cf}]", "").replace('\u2019', '\'');
  }

  private static BadInput tooLong() {
    return new BadInput(
        "the descriptor is over the limit of "
            + MAX_BYTES
            + " bytes: check that it is one descriptor");
  }

  private static Descriptor withKeys(String body, Network network) {
    Matcher opening = OPENING.matcher(body);
    if (!opening.lookingAt()) {
      throw new BadInput(
          "this is neither a descriptor nor a bare xpub, ypub or zpub: write it like wpkh([d34db33f/84h/0h/0h]xpub.../0/*), or give an address as the address");
    }
    Matcher address = ADDRESS.matcher(body);
    if (address.matches()) {
      return Descriptor.of(Address.parse(address.group(1), network));
    }
    if (body.contains("musig(")) {
      throw new BadInput(
          "descriptors with musig() keys cannot be watched: use a wallet without MuSig2, or watch its addresses one by one");
    }
    Expression whole = Expression.parse(body);
    DescriptorForm form =
        DescriptorForm.of(whole)
            .orElseThrow(
                () ->
                    new BadInput(
                        "descriptors of the form "
                            + Show.quoted(opening.group() + "...")
                            + " cannot be watched: use pkh, wpkh, sh(wpkh), tr, wsh, sh(wsh), sh(multi), sh(sortedmulti) or addr"));
    Expression innermost = form.isNested() ? whole.arguments().get(0) : whole;
    KeyList keys = new KeyList(form, network);
    IntFunction<byte[]> content = new ScriptReader(form, keys).content(innermost);
    return new Descriptor(
        body,
        whole.write(keys::identityOf),
        form.scriptType(),
        keys.all().stream().anyMatch(KeyExpression::isRanged),
        keys.doubts(),
        index -> form.script(content.apply(index)));
  }
}
