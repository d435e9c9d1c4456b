package dev.confirmd.web.api;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Parse;
import dev.confirmd.web.http.Bodies;
import dev.confirmd.web.http.Query;
import java.io.BufferedOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.ByteBuffer;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.CompletionException;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.util.Callback;
import org.jspecify.annotations.Nullable;

/**
 * One request to the API, and the means to answer it. Every call ends in exactly one {@link #send},
 * or in {@link #endStream}.
 */
final class Call {
  static final int DEFAULT_LIMIT = 100;
  private static final int MAX_LIMIT = 1_000;
  private static final int MAX_BODY_BYTES = 1 << 20;

  private final Request request;
  private final Response response;
  private final Callback done;
  private final Map<String, String> parameters;

  /**
   * Creates the call.
   *
   * @param parameters the values of the route's path parameters, by name
   */
  Call(Request request, Response response, Callback done, Map<String, String> parameters) {
    this.request = request;
    this.response = response;
    this.done = done;
    this.parameters = parameters;
  }

  /** A client that can send only GET and POST may name another method in a header. */
  static String methodOf(Request request) {
    return Objects.requireNonNullElse(
        request.getHeaders().get("X-HTTP-Method-Override"), request.getMethod());
  }

  String method() {
    return methodOf(request);
  }

  /** The path as it was sent. */
  String path() {
    return request.getHttpURI().getPath();
  }

  String id() {
    return requireNonNull(parameters.get("id"));
  }

  @Nullable String header(String name) {
    return request.getHeaders().get(name);
  }

  /** Returns the query, and refuses any parameter that is not among these names. */
  @CanIgnoreReturnValue
  Query query(String... names) {
    return new Query(request.getHttpURI().getQuery()).allowing(names);
  }

  /** The length of a page of a list. */
  static int limit(Query query) {
    return query.get("limit", text -> (int) Parse.whole(text, 1, MAX_LIMIT)).orElse(DEFAULT_LIMIT);
  }

  /** Parses a cursor or an event's sequence number. */
  static long position(String text) {
    return Parse.whole(text, 0, 999_999_999_999_999_999L);
  }

  static long newestFirstCursor(Query query) {
    return query.get("cursor", Call::position).orElse(Long.MAX_VALUE);
  }

  /** The length that the request states for its body, or -1. */
  long bodyLength() {
    return request.getLength();
  }

  /** Waits for the whole body. */
  byte[] body() {
    try {
      return Bodies.read(request, MAX_BODY_BYTES).join();
    } catch (CompletionException e) {
      throw e.getCause() instanceof Bodies.TooLarge
          ? new HttpError(413, "The body is over the limit of " + MAX_BODY_BYTES + " bytes.")
          : new BadInput("the body was cut short: send it again");
    }
  }

  @CanIgnoreReturnValue
  Call setHeader(String name, String value) {
    response.getHeaders().put(name, value);
    return this;
  }

  @CanIgnoreReturnValue
  Call status(int status) {
    response.setStatus(status);
    return this;
  }

  /**
   * Sends the reply, and waits until it is written, so that a pool of threads bounds the replies in
   * memory.
   */
  void send(String contentType, byte[] body) {
    setHeader("Content-Type", contentType);
    try {
      Content.Sink.write(response, true, ByteBuffer.wrap(body));
      done.succeeded();
    } catch (IOException clientLeft) {
      done.failed(clientLeft);
    }
  }

  /**
   * Starts a reply of unknown length. The first bytes are buffered, so an early failure can still
   * be answered with an error.
   */
  OutputStream stream() {
    return new BufferedOutputStream(Content.Sink.asOutputStream(response), 32 * 1024);
  }

  /** Whether any of the reply has been sent. */
  boolean isCommitted() {
    return response.isCommitted();
  }

  /** Forgets the status and headers of a reply that is not committed. */
  void reset() {
    response.reset();
  }

  /** Ends a streamed reply: normally, or after a failure by breaking off the connection. */
  void endStream(@Nullable Throwable failure) {
    if (failure == null) {
      done.succeeded();
    } else {
      done.failed(failure);
    }
  }
}
