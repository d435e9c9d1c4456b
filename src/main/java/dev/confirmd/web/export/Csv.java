package dev.confirmd.web.export;

import com.google.common.base.CharMatcher;
import java.util.Objects;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Writes cells according to RFC 4180, escaped so that a spreadsheet never reads one as a formula.
 */
final class Csv {
  /** Without it, Excel does not read the file as UTF-8. */
  static final String BYTE_ORDER_MARK = "\ufeff";

  static final String END_OF_ROW = "\r\n";

  /**
   * Matches wherever a cell could begin with a formula sign, including the full-width forms. That
   * includes positions inside the text, since a spreadsheet that splits at semicolons or tabs
   * ignores our quotes. One that splits at commas heeds them.
   */
  private static final Pattern FORMULA =
      Pattern.compile("(?<=^|[;\\t\\v])(?=[\\s\\h\"]*+[-=+@\\uff0d\\uff1d\\uff0b\\uff20])");

  private static final CharMatcher NEEDS_QUOTES = CharMatcher.anyOf(",;\"\t\r\n");

  private Csv() {}

  /** Escapes text that a user wrote. */
  static String text(@Nullable String text) {
    String plain = FORMULA.matcher(Objects.toString(text, "")).replaceAll("'");
    return NEEDS_QUOTES.matchesNoneOf(plain) ? plain : '"' + plain.replace("\"", "\"\"") + '"';
  }
}
