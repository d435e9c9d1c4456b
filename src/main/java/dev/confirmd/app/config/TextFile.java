package dev.confirmd.app.config;

import static java.util.stream.Collectors.joining;

import com.google.common.base.CharMatcher;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Encoding;
import dev.confirmd.text.Show;
import java.io.BufferedReader;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.InputStreamReader;
import java.nio.ByteBuffer;
import java.nio.CharBuffer;
import java.nio.charset.Charset;
import java.nio.charset.CharsetDecoder;
import java.nio.charset.CoderResult;
import java.nio.file.AccessDeniedException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;

/**
 * A text file in UTF-8, UTF-16 or UTF-32, with or without a byte-order mark. It is kept as bytes,
 * which take far less memory than the decoded text.
 */
public final class TextFile {
  private static final int MAX_MEGABYTES = 64;
  private static final int MAX_BYTES = MAX_MEGABYTES << 20;

  private final byte[] bytes;
  private final Charset charset;
  private int longestLine;

  private TextFile(byte[] bytes) {
    this.bytes = bytes;
    this.charset = Encoding.of(bytes);
  }

  /**
   * Reads the file, and checks its encoding.
   *
   * @param name how error messages refer to the file
   */
  public static TextFile open(Path path, String name) {
    TextFile file = new TextFile(readBytes(path, name, MAX_BYTES, MAX_MEGABYTES + " MB"));
    file.check(name);
    return file;
  }

  /** Reads any file. Takes its limit as a number, and in words. */
  static byte[] readBytes(Path path, String name, int maxBytes, String limit) {
    byte[] bytes;
    try (InputStream in = Files.newInputStream(path)) {
      bytes = Files.size(path) > maxBytes ? null : in.readNBytes(maxBytes + 1);
    } catch (IOException e) {
      throw new BadInput(
          "cannot read "
              + name
              + " ("
              + Show.cause(e)
              + "): check the path and its permissions"
              + (e instanceof AccessDeniedException
                  ? ", which must let the user " + System.getProperty("user.name") + " read it"
                  : ""));
    }
    if (bytes == null || bytes.length > maxBytes) {
      throw new BadInput(
          name + " is over the limit of " + limit + ": check that it is the right file");
    }
    return bytes;
  }

  private void check(String name) {
    CharsetDecoder decoder = charset.newDecoder();
    ByteBuffer in = ByteBuffer.wrap(bytes);
    CharBuffer some = CharBuffer.allocate(8192);
    int line = 1;
    int length = 0;
    CoderResult result;
    do {
      result = decoder.decode(in, some.clear(), true);
      for (some.flip(); some.hasRemaining(); ) {
        char c = some.get();
        line += c == '\n' ? 1 : 0;
        length = c == '\n' || c == '\r' ? 0 : length + 1;
        longestLine = Math.max(longestLine, length);
      }
    } while (result.isOverflow());
    if (result.isError()) {
      // The code page cannot be detected, and a wrong guess would silently garble names.
      throw new BadInput(
          name
              + " line "
              + line
              + ": this is not "
              + charset.name()
              + " text: save the file as UTF-8");
    }
  }

  int size() {
    return bytes.length;
  }

  int longestLine() {
    return longestLine;
  }

  /** The lines, without line endings or a leading byte-order mark. */
  Stream<String> lines() {
    return new BufferedReader(new InputStreamReader(new ByteArrayInputStream(bytes), charset))
        .lines()
        .map(CharMatcher.is('\ufeff')::trimLeadingFrom);
  }

  public String text() {
    return lines().collect(joining("\n"));
  }
}
