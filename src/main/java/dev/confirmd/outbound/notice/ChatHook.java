package dev.confirmd.outbound.notice;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.google.common.base.Splitter;
import com.google.common.base.Strings;
import dev.confirmd.outbound.http.HttpCalls;
import dev.confirmd.outbound.http.Reply;
import java.net.URI;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;

/**
 * An incoming webhook of Slack, or of a chat service that accepts Slack's format.
 *
 * @param authorities the CAs to trust; empty for the system's
 */
public record ChatHook(URI url, List<X509Certificate> authorities) implements Destination {
  private static final int LEAST_SECRET = 10;

  @Override
  public String describe() {
    return "a chat hook at " + url.getAuthority();
  }

  @Override
  public Reply send(Message message) {
    // Slack uses these three characters for mentions and links, even when its other markup is
    // off.
    String text =
        (message.title() + "\n" + message.text())
            .replace("&", "&amp;")
            .replace("<", "&lt;")
            .replace(">", "&gt;");
    String body =
        JsonNodeFactory.instance.objectNode().put("text", text).put("mrkdwn", false).toString();
    try (HttpCalls calls = new HttpCalls("notice request", TIMEOUT, authorities)) {
      return calls.post(url, Map.of(), "application/json", body).join().explained(secretsIn(url));
    }
  }

  /**
   * The secret of a hook or a topic is the end of its path, or else some long part of its path or
   * query.
   */
  static List<String> secretsIn(URI url) {
    String path = url.getRawPath().replaceFirst("/+$", "");
    return Stream.concat(
            Splitter.onPattern("[/&=]")
                .splitToStream(path + "&" + Strings.nullToEmpty(url.getRawQuery()))
                .filter(part -> part.length() >= LEAST_SECRET),
            Stream.of(path.replaceFirst(".*/", "")))
        .toList();
  }
}
