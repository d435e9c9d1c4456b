package dev.confirmd.wallet.formats;

import com.google.common.base.CharMatcher;
import dev.confirmd.wallet.descriptor.Descriptor;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * Undoes what happens to an export on its way from the wallet, none of which changes an address.
 */
final class PastedText {
  private static final Pattern FENCE = Pattern.compile("(`{3,}|~{3,}) *\\w{0,20}");
  private static final Pattern COMMENT = Pattern.compile("(#|//).*");
  private static final Pattern ODD_ORIGIN =
      Pattern.compile(
          "\\[(?!\\p{XDigit}{8}(?:/\\d{1,9}[h']?){0,20}])[^\\[\\]\"\\n]{0,200}](?=[xyztuvYZUV]pub|\\p{XDigit}{64})");
  private static final Pattern WITH_CHECKSUM =
      Pattern.compile("\\b(?:sh|wsh|pkh|wpkh|tr)\\([^\\s\"#]*+(#\\w{8})?");

  private static final Pattern OPENING = Pattern.compile("(?m)^(?:sh|wsh|pkh|wpkh|tr)\\(");

  private PastedText() {}

  /**
   * Removes invisible marks, blank lines, spaces at the ends of lines, a Markdown fence, and
   * comment lines above JSON.
   */
  static String tidied(String typed) {
    List<String> lines =
        typed
            .replaceAll("\\p{Cf}", "")
            .replace('\u00a0', ' ')
            .lines()
            .map(CharMatcher.whitespace()::trimFrom)
            .filter(line -> !line.isEmpty() && !FENCE.matcher(line).matches())
            .toList();
    List<String> comments = lines.stream().takeWhile(COMMENT.asMatchPredicate()).toList();
    String rest = String.join("\n", lines.subList(comments.size(), lines.size()));
    if (!JsonFormats.looksLikeJson(rest)) {
      return String.join("\n", lines);
    }
    Secrets.refuseIn(String.join("\n", comments));
    return rest;
  }

  /**
   * Removes the keys' origins that are not as BIP 380 says. A checksum that covers one is verified
   * first, and removed too.
   */
  static String withoutOddOrigins(String text) {
    // A lone descriptor may be wrapped over several lines.
    boolean lone = Descriptor.looksLikeOne(text) && OPENING.matcher(text).results().count() == 1;
    String unsummed =
        WITH_CHECKSUM
            .matcher(lone ? text.replaceAll("\\s", "") : text)
            .replaceAll(
                found ->
                    Matcher.quoteReplacement(
                        found.group(1) != null && ODD_ORIGIN.matcher(found.group()).find()
                            ? Descriptor.withoutChecksum(found.group())
                            : found.group()));
    return ODD_ORIGIN.matcher(unsummed).replaceAll("");
  }
}
