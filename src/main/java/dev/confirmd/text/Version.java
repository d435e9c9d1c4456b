package dev.confirmd.text;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.util.List;

/** The version of this build. */
public final class Version {
  private static final List<String> LINES = read();

  public static final String CURRENT = LINES.get(0);

  /** The commit that it was built from, or {@code unknown} for a build outside a clone. */
  public static final String COMMIT = LINES.get(1);

  private Version() {}

  private static List<String> read() {
    try (InputStream in = requireNonNull(Version.class.getResourceAsStream("version.txt"))) {
      return new String(in.readAllBytes(), UTF_8).lines().toList();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
