package dev.confirmd.outbound.notice;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import dev.confirmd.outbound.http.HttpCalls;
import dev.confirmd.outbound.http.Reply;
import java.net.URI;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.Map;

/**
 * An incoming webhook of Slack, or of a chat service that accepts Slack's format.
 *
 * @param authorities the CAs to trust; empty for the system's
 */
public record ChatHook(URI url, List<X509Certificate> authorities) implements Destination {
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
      return calls
          .post(url, Map.of(), "application/json", body)
          .join()
          .explained(lastSegmentOf(url));
    }
  }

  /** The end of a hook's or a topic's path is its secret. */
  static String lastSegmentOf(URI url) {
    return url.getRawPath().replaceFirst("/+$", "").replaceFirst(".*/", "");
  }
}
