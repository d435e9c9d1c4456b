package dev.confirmd.web.http;

import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** An API on the public listener, whose callers have keys. */
public interface KeyedApi {
  int MAX_BODY_BYTES = 16 * 1024;

  /**
   * One request.
   *
   * @param body null if it is over the limit, or was not read
   */
  record Call(
      String method, String path, Query query, String authorization, @Nullable String body) {}

  boolean serves(String path);

  /** Whether this {@code Authorization} header has a valid key. It must not block. */
  boolean admits(String authorization);

  /**
   * Answers a call. Calls with a valid key come from one thread, and all other calls from another.
   * The future never fails.
   */
  CompletableFuture<Answer> answer(Call call);

  /** The answer when too many calls are in progress. */
  Answer busy();
}
