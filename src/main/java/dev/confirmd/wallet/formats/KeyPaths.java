package dev.confirmd.wallet.formats;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.text.BadInput;
import dev.confirmd.wallet.descriptor.Descriptor;
import dev.confirmd.wallet.descriptor.ExtendedKey;
import java.util.function.UnaryOperator;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** Changes the paths that follow a descriptor's extended keys. */
final class KeyPaths {
  private static final Pattern KEY_AND_PATH =
      Pattern.compile("(" + ExtendedKey.SHAPE.pattern() + ")([^,)}]*)");

  private KeyPaths() {}

  /**
   * Returns variants with other paths, for when a wallet's descriptor does not give its receive
   * addresses.
   */
  static Stream<Descriptor> alternatives(Descriptor descriptor, Network network) {
    String body = descriptor.toString();
    return Stream.of(
            ranged(body),
            receiving(body),
            changed(body, path -> path.equals("/*") ? "/0/*" : path),
            changed(body, path -> path.matches("(/0)?(/\\*)?|/<0;1>/\\*") ? "/*" : path),
            changed(body, path -> path.matches("/0(/0)?") ? "/0/*" : path))
        .filter(other -> !other.equals(body))
        .flatMap(other -> ifSound(other, network));
  }

  /** Appends the receive path to each key that has no path. */
  static String ranged(String body) {
    return changed(body, path -> path.isEmpty() ? "/0/*" : path);
  }

  /** Replaces each change path with the receive path. */
  static String receiving(String body) {
    return changed(body, path -> path.replaceFirst("/1/\\*$", "/0/*"));
  }

  private static String changed(String body, UnaryOperator<String> change) {
    return KEY_AND_PATH
        .matcher(body)
        .replaceAll(key -> Matcher.quoteReplacement(key.group(1) + change.apply(key.group(2))));
  }

  /** Drops an invalid variant, since changing paths can make two keys of a miniscript equal. */
  private static Stream<Descriptor> ifSound(String body, Network network) {
    try {
      return Stream.of(Descriptor.parse(body, network));
    } catch (BadInput e) {
      return Stream.of();
    }
  }
}
