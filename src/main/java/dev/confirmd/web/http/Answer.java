package dev.confirmd.web.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.ByteBuffer;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;

/** A reply to a visitor. */
public record Answer(int status, String contentType, String body) {
  private static final String POLICY =
      "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'";

  public static Answer plain(int status, String text) {
    return new Answer(status, "text/plain", text + "\n");
  }

  /** Starts to write the reply, without waiting for the visitor to read it. */
  void send(Response response, Callback done) {
    response.setStatus(status);
    response
        .getHeaders()
        .put("Content-Type", contentType + "; charset=utf-8")
        .put("Content-Security-Policy", POLICY)
        .put("X-Content-Type-Options", "nosniff")
        // A page's address is its only secret.
        .put("Referrer-Policy", "no-referrer")
        .put("X-Robots-Tag", "noindex")
        .put("Cache-Control", "no-store");
    if (status == 503 || status == 429) {
      response.getHeaders().put("Retry-After", "5");
    } else if (status == 405 && contentType.equals("text/plain")) {
      response.getHeaders().put("Allow", "GET, HEAD");
    }
    response.write(true, ByteBuffer.wrap(body.getBytes(UTF_8)), done);
  }
}
