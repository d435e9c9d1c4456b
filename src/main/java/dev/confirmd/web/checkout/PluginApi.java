package dev.confirmd.web.checkout;

import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** An API for shops' servers, which shares the customers' listener. */
public interface PluginApi {
  int MAX_BODY_BYTES = 16 * 1024;

  /**
   * One request.
   *
   * @param query as it came, or empty
   * @param body null if it is over the limit, or was not read
   */
  record Call(
      String method, String path, String query, String authorization, @Nullable String body) {}

  boolean serves(String path);

  /** Whether this {@code Authorization} header has a key. It must not wait. */
  boolean admits(String authorization);

  /** One thread calls it for those that it admits, and another for the rest. It never fails. */
  CompletableFuture<Answer> answer(Call call);

  /** For one call too many. */
  Answer busy();
}
