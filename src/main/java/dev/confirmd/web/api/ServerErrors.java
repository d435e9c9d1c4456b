package dev.confirmd.web.api;

import java.nio.ByteBuffer;
import org.eclipse.jetty.http.HttpHeader;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;

/** Formats the errors that Jetty finds before any route runs, such as a URL that is too long. */
final class ServerErrors implements Request.Handler {
  @Override
  public boolean handle(Request request, Response response, Callback callback) {
    int status = response.getStatus();
    // Jetty's own message may quote the request, and with it a token.
    String detail =
        switch (status) {
          case 400 -> "The request is not valid HTTP. Check its URL's % escapes, and its headers.";
          case 414 -> "The URL is over the limit of 8 kB.";
          case 431 -> "The headers are over the limit of 8 kB.";
          default -> "The request could not be served.";
        };
    response.getHeaders().put(HttpHeader.CONTENT_TYPE, Replies.PROBLEM_TYPE);
    // Jetty hangs up after such a request, so the client must not send another on this connection.
    response.getHeaders().put(HttpHeader.CONNECTION, "close");
    response.write(
        true, ByteBuffer.wrap(Replies.encode(Replies.problem(status, detail))), callback);
    return true;
  }
}
