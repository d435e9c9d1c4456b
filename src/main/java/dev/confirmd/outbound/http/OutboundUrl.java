package dev.confirmd.outbound.http;

import com.google.common.base.CharMatcher;
import dev.confirmd.text.BadInput;
import java.net.IDN;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.HexFormat;
import java.util.Locale;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** Parses the URL of an outgoing request. No error quotes the URL, which may hold a token. */
public final class OutboundUrl {
  private static final Pattern AUTHORITY = Pattern.compile("(\\[[^]]+]|[^:]+)(:\\d{0,5})?");

  /** Characters that browsers and Java convert to different host names. */
  private static final CharMatcher AMBIGUOUS = CharMatcher.anyOf("\u00df\u1e9e\u03c2\u200c\u200d");

  /**
   * Characters that browsers accept unescaped in a link but that a URI forbids. OpenCart sends one
   * of them.
   */
  private static final Pattern UNESCAPED = Pattern.compile("[ \"<>^`{|}]");

  private OutboundUrl() {}

  /** Percent-encodes the characters that only browsers accept. */
  public static String escaped(String url) {
    return UNESCAPED
        .matcher(url)
        .replaceAll(
            found ->
                "%" + HexFormat.of().withUpperCase().toHexDigits((byte) found.group().charAt(0)));
  }

  /** Parses the URL and converts it to ASCII, as a browser would send it. */
  public static URI parse(String text) {
    try {
      // Of the characters that only browsers accept, the others are more likely a slip in typing.
      URI url = new URI(text.replace("|", escaped("|")));
      if (url.getRawAuthority() == null
          || !url.isAbsolute()
          || !url.getScheme().matches("(?i)https?")) {
        throw new BadInput(
            "this is not an http or https URL: write it like https://shop.example/hook");
      }
      String rest = url.getRawPath() + (url.getRawQuery() == null ? "" : "?" + url.getRawQuery());
      return new URI(
          new URI(url.getScheme() + "://" + inAscii(url.getRawAuthority()) + rest).toASCIIString());
    } catch (URISyntaxException e) {
      throw new BadInput(
          "this is not a URL ("
              + e.getReason().toLowerCase(Locale.ROOT)
              + "): write it like https://shop.example/hook");
    }
  }

  private static String inAscii(String authority) {
    if (authority.contains("@")) {
      throw new BadInput(
          "a user and password in the URL would not be sent: remove them, and check the signature instead");
    }
    if (AMBIGUOUS.matchesAnyOf(authority)) {
      throw new BadInput(
          "the URL's host has a letter that programs read in two ways: write the host in its xn-- form");
    }
    Matcher parts = AUTHORITY.matcher(authority);
    if (!parts.matches()) {
      throw badHost();
    }
    String port = Objects.toString(parts.group(2), "");
    String host;
    try {
      host = IDN.toASCII(parts.group(1), IDN.ALLOW_UNASSIGNED);
    } catch (IllegalArgumentException e) {
      throw badHost();
    }
    if (!host.matches("\\[.+]|[\\w.-]+")
        || (port.length() > 1 && Integer.parseInt(port.substring(1)) > 65535)) {
      throw badHost();
    }
    return host + (port.length() > 1 ? port : "");
  }

  private static BadInput badHost() {
    return new BadInput(
        "the URL's host or port is not valid: a host has only letters, digits, dots, hyphens and underscores");
  }
}
