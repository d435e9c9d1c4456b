package dev.confirmd.outbound.notice;

import dev.confirmd.outbound.http.HttpCalls;
import dev.confirmd.outbound.http.OutboundUrl;
import dev.confirmd.outbound.http.Reply;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Secret;
import java.net.URI;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A topic of an ntfy server.
 *
 * @param authorities the CAs to trust; empty for the system's
 */
public record Ntfy(URI topic, @Nullable Secret token, List<X509Certificate> authorities)
    implements Destination {
  public static URI parseTopic(String text) {
    URI url = OutboundUrl.parse(text);
    if (url.getRawPath().length() < 2) {
      throw new BadInput("this URL has no topic: write it like https://ntfy.example/topic");
    }
    return url;
  }

  @Override
  public String describe() {
    return "ntfy at " + topic.getAuthority();
  }

  @Override
  public Reply send(Message message) {
    Map<String, String> headers =
        new HashMap<>(
            Map.of("Title", message.title(), "Priority", message.urgent() ? "high" : "default"));
    List<String> secrets = new ArrayList<>(ChatHook.secretsIn(topic));
    if (token != null) {
      secrets.add(token.reveal());
      headers.put("Authorization", "Bearer " + token.reveal());
    }
    try (HttpCalls calls = new HttpCalls("notice request", TIMEOUT, authorities)) {
      return calls
          .post(topic, headers, "text/plain; charset=utf-8", message.text())
          .join()
          .explained(secrets);
    }
  }
}
