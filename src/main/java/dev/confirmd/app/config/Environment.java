package dev.confirmd.app.config;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Splitter;
import com.google.common.collect.Iterables;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * Reads the environment variables as UTF-8, even under a locale such as C, in which Java decodes
 * only ASCII.
 */
public final class Environment {
  /** The character that replaces undecodable bytes in a value. */
  static final char UNREADABLE = '\ufffd';

  private Environment() {}

  public static Map<String, String> current() {
    Map<String, String> variables = new HashMap<>(System.getenv());
    if (variables.values().stream().anyMatch(Environment::isGarbled)) {
      for (String entry : Splitter.on('\0').split(asUtf8())) {
        List<String> pair = Splitter.on('=').limit(2).splitToList(entry);
        variables.computeIfPresent(
            pair.get(0), (name, value) -> isGarbled(value) ? Iterables.getLast(pair) : value);
      }
    }
    return variables;
  }

  private static boolean isGarbled(String value) {
    return value.indexOf(UNREADABLE) >= 0;
  }

  /**
   * The raw environment decoded as UTF-8, or empty if the system does not expose it. A garbled
   * value is then refused if it is used.
   */
  private static String asUtf8() {
    try {
      return new String(Files.readAllBytes(Path.of("/proc/self/environ")), UTF_8);
    } catch (IOException notLinux) {
      return "";
    }
  }
}
