package dev.confirmd.outbound.notice;

import com.google.common.net.InetAddresses;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.HostPort;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * An SMTP server.
 *
 * @param implicitTls true for smtps, and false for smtp, which may go on to STARTTLS
 */
public record MailServer(HostPort address, boolean implicitTls) {
  private static final Pattern URL = Pattern.compile("(?i)smtp(s?)://([^/@]+)/?");

  /** Parses an smtp or smtps URL. The error does not quote it, since it may hold a password. */
  public static MailServer parse(String text) {
    Matcher url = URL.matcher(text);
    if (!url.matches()) {
      throw new BadInput(
          "write it like smtps://mail.example, or smtp://mail.example:587 for STARTTLS, with any user and password under keys of their own");
    }
    boolean tls = !url.group(1).isEmpty();
    return new MailServer(HostPort.parse(url.group(2), tls ? 465 : 587), tls);
  }

  /** Whether the host is localhost or a loopback address. It makes no DNS lookup. */
  boolean isOnThisMachine() {
    return address.host().equalsIgnoreCase("localhost")
        || (InetAddresses.isInetAddress(address.host())
            && InetAddresses.forString(address.host()).isLoopbackAddress());
  }
}
