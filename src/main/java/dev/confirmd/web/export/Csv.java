package dev.confirmd.web.export;

import com.google.common.base.CharMatcher;
import java.util.Objects;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Writes cells as RFC 4180 has them, such that a spreadsheet takes none for a formula. */
final class Csv {
  /** Without it, Excel does not read the file as UTF-8. */
  static final String BYTE_ORDER_MARK = "\ufeff";

  static final String END_OF_ROW = "\r\n";

  /**
   * Where a cell may begin with a sign that starts a formula, in its full-width form too. A
   * spreadsheet may be set to cut rows at semicolons, and then heeds neither our commas nor our
   * quotes.
   */
  private static final Pattern FORMULA =
      Pattern.compile("(?<=^|[;,\\t\\v])(?=[\\s\\h\"]*+[-=+@\\uff0d\\uff1d\\uff0b\\uff20])");

  private static final CharMatcher NEEDS_QUOTES = CharMatcher.anyOf(",;\"\t\r\n");

  private Csv() {}

  /** For text that a user wrote. */
  static String text(@Nullable String text) {
    String plain = FORMULA.matcher(Objects.toString(text, "")).replaceAll("'");
    return NEEDS_QUOTES.matchesNoneOf(plain) ? plain : '"' + plain.replace("\"", "\"\"") + '"';
  }
}
