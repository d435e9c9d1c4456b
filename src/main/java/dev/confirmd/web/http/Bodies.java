package dev.confirmd.web.http;

import com.fasterxml.jackson.core.JsonFactory;
import com.fasterxml.jackson.core.StreamReadConstraints;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.cfg.JsonNodeFeature;
import com.fasterxml.jackson.databind.json.JsonMapper;
import dev.confirmd.text.Fields;
import java.util.concurrent.CompletableFuture;
import org.eclipse.jetty.io.Content;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.util.Promise;
import org.eclipse.jetty.util.thread.Invocable.InvocationType;

/** Reads the body of a request, within a limit, and parses it as JSON. */
public final class Bodies {
  /** The body is longer than the limit. */
  public static final class TooLarge extends RuntimeException {
    private TooLarge() {
      super(null, null, false, false);
    }
  }

  /** Keeps numbers exactly as they were written, since they may be amounts of money. */
  public static final ObjectMapper JSON =
      JsonMapper.builder(
              JsonFactory.builder()
                  .streamReadConstraints(
                      StreamReadConstraints.builder().maxNestingDepth(Fields.MAX_NESTING).build())
                  .build())
          .enable(
              DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS,
              DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
          .disable(JsonNodeFeature.STRIP_TRAILING_BIGDECIMAL_ZEROES)
          .build();

  private Bodies() {}

  /**
   * Reads a body without holding a thread. The future fails with {@link TooLarge}, or with the
   * cause if the body was cut short. Callbacks on the future must not block.
   */
  public static CompletableFuture<byte[]> read(Request request, int maxBytes) {
    CompletableFuture<byte[]> body = new CompletableFuture<>();
    if (request.getLength() > maxBytes) {
      return CompletableFuture.failedFuture(new TooLarge());
    }
    Content.Source.asByteArrayAsync(
        request,
        maxBytes,
        Promise.Invocable.from(
            InvocationType.NON_BLOCKING,
            (bytes, failure) -> {
              if (failure == null) {
                body.complete(bytes);
              } else {
                body.completeExceptionally(
                    Request.getContentBytesRead(request) > maxBytes ? new TooLarge() : failure);
              }
            }));
    return body;
  }
}
