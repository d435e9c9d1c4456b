package dev.confirmd.wallet.descriptor;

import static java.util.stream.Collectors.joining;

import com.google.common.base.Splitter;
import com.google.common.base.Suppliers;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Show;
import java.util.HashSet;
import java.util.HexFormat;
import java.util.List;
import java.util.Locale;
import java.util.function.IntFunction;
import java.util.function.Supplier;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.bitcoinj.crypto.ChildNumber;
import org.bitcoinj.crypto.DeterministicKey;
import org.bitcoinj.crypto.ECKey;
import org.bitcoinj.crypto.HDKeyDerivation;
import org.jspecify.annotations.Nullable;

/**
 * One key of a descriptor (BIP 380). Of several paths, as in {@code <0;1>} (BIP 389), it keeps the
 * first.
 *
 * @param identity a canonical form, independent of the key's prefix and origin
 * @param extended null for a key in hexadecimal
 * @param paths how many paths the key was written with
 * @param atIndex gives the public key at an index, which is ignored unless the key is ranged
 */
record KeyExpression(
    String identity,
    @Nullable ExtendedKey extended,
    int paths,
    boolean hasOriginPath,
    IntFunction<byte[]> atIndex) {
  private static final int MAX_DEPTH = 255;

  /** The depth of an account's receive or change key, in BIP 44 and similar schemes. */
  private static final int CHAIN_DEPTH = 4;

  private static final Pattern ORIGIN =
      Pattern.compile("\\[\\p{XDigit}{8}((?:/\\d{1,10}[h']?)*+)]");
  private static final Pattern HEX_KEY =
      Pattern.compile("(0[23])?\\p{XDigit}{64}|04\\p{XDigit}{128}");

  static KeyExpression parse(String text, Network network) {
    List<String> parts = Splitter.on('/').splitToList(withoutOrigin(text));
    String key = parts.get(0);
    if (ExtendedKey.SHAPE.matcher(key).matches()) {
      return derived(
          ExtendedKey.parse(key, network),
          parts.subList(1, parts.size()),
          text.matches("\\[\\w+/.*"));
    }
    if (!HEX_KEY.matcher(key).matches() || parts.size() > 1) {
      // Not echoed, since it may be a private key with a typo.
      throw new BadInput(
          "the descriptor has something that is no public key where one belongs: copy it from the wallet again");
    }
    byte[] bytes = HexFormat.of().parseHex(key);
    requireOnCurve(bytes.length == 32 ? HexFormat.of().parseHex("02" + key) : bytes);
    return new KeyExpression(key.toLowerCase(Locale.ROOT), null, 1, false, index -> bytes);
  }

  boolean isRanged() {
    return identity.endsWith("*");
  }

  int bytes() {
    return extended == null ? identity.length() / 2 : 33;
  }

  /**
   * Whether this is a master key. Depth 0 is not enough, since some wallets zero the depth and give
   * the path in the origin.
   */
  boolean isMaster() {
    return extended != null && extended.depth() == 0 && !hasOriginPath;
  }

  /** Whether the key derives change addresses, judging by its path or by its own last step. */
  boolean isChange() {
    return identity.endsWith("/1/*")
        || (extended != null
            && extended.depth() == CHAIN_DEPTH
            && extended.lastStep().equals(ChildNumber.ONE)
            && identity.equals(extended.standard() + "/*"));
  }

  /** Whether the path goes straight from an account key to addresses, without the receive step. */
  boolean lacksChainStep() {
    return extended != null
        && extended.lastStep().isHardened()
        && identity.equals(extended.standard() + "/*");
  }

  /** Whether the path adds the receive step to a key that is already a receive or change key. */
  boolean repeatsChainStep() {
    return extended != null
        && extended.depth() == CHAIN_DEPTH
        && !extended.lastStep().isHardened()
        && identity.equals(extended.standard() + "/0/*");
  }

  static void requireOnCurve(byte[] publicKey) {
    try {
      ECKey.ecDomainParameters().getCurve().decodePoint(publicKey);
    } catch (IllegalArgumentException e) {
      throw new BadInput(
          "a public key is not a point on Bitcoin's curve: copy it from the wallet again");
    }
  }

  private static String withoutOrigin(String text) {
    Matcher origin = ORIGIN.matcher(text);
    if (origin.lookingAt()) {
      Splitter.on('/')
          .omitEmptyStrings()
          .split(origin.group(1).replaceAll("[h']", ""))
          .forEach(KeyExpression::step);
      return text.substring(origin.end());
    }
    if (text.contains("[") || text.contains("]")) {
      throw new BadInput(
          "a key's origin is malformed: write it like [d34db33f/84h/0h/0h], or give one of the wallet's receive addresses as first_address");
    }
    return text;
  }

  private static KeyExpression derived(
      ExtendedKey extended, List<String> path, boolean hasOriginPath) {
    boolean ranged = !path.isEmpty() && path.get(path.size() - 1).equals("*");
    List<List<Integer>> choices =
        path.subList(0, path.size() - (ranged ? 1 : 0)).stream()
            .map(KeyExpression::choices)
            .toList();
    if (choices.size() > MAX_DEPTH
        || choices.stream().filter(choice -> choice.size() > 1).count() > 1) {
      throw new BadInput(
          "a key's path is too long, or has more than one <;>: copy it from the wallet again");
    }
    List<Integer> steps = choices.stream().map(choice -> choice.get(0)).toList();
    // Derived lazily, so that a start with stored scripts derives nothing.
    Supplier<DeterministicKey> parent =
        Suppliers.memoize(
            () -> {
              DeterministicKey key = extended.key();
              for (int step : steps) {
                key = HDKeyDerivation.deriveChildKey(key, step);
              }
              return key;
            });
    return new KeyExpression(
        extended.standard()
            + steps.stream().map(step -> "/" + step).collect(joining())
            + (ranged ? "/*" : ""),
        extended,
        choices.stream().mapToInt(List::size).max().orElse(1),
        hasOriginPath,
        index ->
            ranged
                ? HDKeyDerivation.deriveChildKeyBytesFromPublic(
                        parent.get(),
                        new ChildNumber(index),
                        HDKeyDerivation.PublicDeriveMode.NORMAL)
                    .keyBytes
                : parent.get().getPubKey());
  }

  private static List<Integer> choices(String part) {
    if (!part.startsWith("<") || !part.endsWith(">")) {
      return List.of(step(part));
    }
    List<Integer> steps =
        Splitter.on(';').splitToList(part.substring(1, part.length() - 1)).stream()
            .map(KeyExpression::step)
            .toList();
    if (steps.size() < 2 || new HashSet<>(steps).size() < steps.size()) {
      throw new BadInput(
          Show.quoted(part) + " needs two or more different steps: write it like <0;1>");
    }
    return steps;
  }

  private static int step(String text) {
    if (text.matches("(\\d+|\\*)[hH']")) {
      throw new BadInput(
          "the hardened step "
              + Show.quoted(text)
              + " cannot be taken from a public key: export the account's own xpub, and end with /0/*");
    }
    if (!text.matches("\\d{1,10}") || Long.parseLong(text) > Integer.MAX_VALUE) {
      throw new BadInput(
          Show.quoted(text) + " is not a step of a key's path: write the path like /0/*");
    }
    return Integer.parseInt(text);
  }
}
