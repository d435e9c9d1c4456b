package dev.confirmd.text;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.util.HexFormat;

/** Tells how a text file is encoded, as far as its first bytes show. */
public final class Encoding {
  /** How many bytes {@link #of} looks at. */
  public static final int MARK_BYTES = 4;

  private Encoding() {}

  /**
   * Detects the encoding as YAML 1.2 does: from the byte order mark, or from the zero bytes of an
   * ASCII first character. The default is UTF-8.
   */
  public static Charset of(byte[] bytes) {
    String start = HexFormat.of().formatHex(bytes, 0, Math.min(MARK_BYTES, bytes.length));
    if (start.matches("0000feff|000000..")) {
      return Charset.forName("UTF-32BE");
    }
    if (start.matches("fffe0000|..000000")) {
      return Charset.forName("UTF-32LE");
    }
    if (start.matches("(feff|00..).*")) {
      return StandardCharsets.UTF_16BE;
    }
    return start.matches("(fffe|..00).*") ? StandardCharsets.UTF_16LE : UTF_8;
  }
}
