package dev.confirmd.web.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import org.jspecify.annotations.Nullable;

/**
 * A reply to a visitor.
 *
 * @param location where a redirect leads; null for any other reply
 */
public record Answer(int status, String contentType, ByteBuffer body, @Nullable String location) {
  private static final String POLICY =
      "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

  /** A reply with text. */
  public Answer(int status, String contentType, String text) {
    this(status, contentType + "; charset=utf-8", ByteBuffer.wrap(text.getBytes(UTF_8)), null);
  }

  public static Answer plain(int status, String text) {
    return new Answer(status, "text/plain", text + "\n");
  }

  public static Answer redirect(String location) {
    return new Answer(308, "text/plain", ByteBuffer.allocate(0), location);
  }

  /** Starts to write the reply, without waiting for the visitor to read it. */
  void send(Response response, Callback done) {
    response.setStatus(status);
    response
        .getHeaders()
        .put("Content-Type", contentType)
        .put("Content-Security-Policy", POLICY)
        .put("X-Content-Type-Options", "nosniff")
        // A page's address is its only secret.
        .put("Referrer-Policy", "no-referrer")
        .put("X-Robots-Tag", "noindex")
        .put("Cache-Control", "no-store");
    if (location != null) {
      response.getHeaders().put("Location", location);
    } else if (status == 503 || status == 429) {
      response.getHeaders().put("Retry-After", "5");
    } else if (status == 405 && contentType.startsWith("text/plain")) {
      response.getHeaders().put("Allow", "GET, HEAD");
    }
    response.write(true, body.asReadOnlyBuffer(), done);
  }
}
