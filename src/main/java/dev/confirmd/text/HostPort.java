package dev.confirmd.text;

import com.google.common.net.HostAndPort;
import java.util.Locale;
import java.util.regex.Pattern;

/** A host name or IP address, not resolved, and a port. */
public record HostPort(String host, int port) {
  private static final Pattern HOST =
      Pattern.compile("[\\w.-]+|[\\p{XDigit}.]*:[\\p{XDigit}.]*:[\\p{XDigit}:.]*(%\\w+)?");

  /** Reads {@code host}, {@code host:port} or {@code [::1]:port}. */
  public static HostPort parse(String text, int defaultPort) {
    HostAndPort parsed;
    try {
      parsed = HostAndPort.fromString(Parse.trim(text));
    } catch (IllegalArgumentException e) {
      throw notAnAddress(text, defaultPort);
    }
    // Java would read a lone number as an IP address, where the user surely meant a port.
    if (!HOST.matcher(parsed.getHost()).matches() || parsed.getHost().matches("\\d+")) {
      throw notAnAddress(text, defaultPort);
    }
    return new HostPort(parsed.getHost(), parsed.getPortOrDefault(defaultPort));
  }

  private static BadInput notAnAddress(String text, int port) {
    // What comes before an @ is a password, from a pasted RPC URL.
    return new BadInput(
        Show.quoted(text.replaceFirst("(?s).*@", "...@"))
            + " is not a host and port: write it like 127.0.0.1:"
            + port
            + " or [::1]:"
            + port);
  }

  @Override
  public String toString() {
    return HostAndPort.fromParts(host, port).toString();
  }

  public boolean isOnion() {
    return host.toLowerCase(Locale.ROOT).matches(".*\\.onion\\.?");
  }
}
