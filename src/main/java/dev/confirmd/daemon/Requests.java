package dev.confirmd.daemon;

import dev.confirmd.http.Desk;
import dev.confirmd.http.Refusal;
import dev.confirmd.text.BadInput;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;
import java.util.function.Function;

/** Carries requests from the HTTP threads to the one that owns the state. */
final class Requests implements Desk.Queue {
  private record Request(Consumer<Desk> work, CompletableFuture<?> result) {}

  private final Queue<Request> waiting = new ConcurrentLinkedQueue<>();
  private volatile boolean closed;
  private final Runnable wake;

  Requests(Runnable wake) {
    this.wake = wake;
  }

  @Override
  public <T> CompletableFuture<T> submit(Function<Desk, T> work) {
    CompletableFuture<T> result = new CompletableFuture<>();
    Consumer<Desk> serve =
        desk -> {
          try {
            result.complete(work.apply(desk));
          } catch (Refusal | BadInput e) {
            result.completeExceptionally(e);
          } catch (RuntimeException e) {
            // Memory may now be ahead of the store, so the thread must not go on.
            result.completeExceptionally(e);
            throw e;
          }
        };
    waiting.add(new Request(serve, result));
    if (closed) {
      close();
    }
    wake.run();
    return result;
  }

  /**
   * Serves one, so that blocks take turns with requests. Each request has woken the thread once.
   * Returns whether there was one.
   */
  boolean serveOne(Desk desk) {
    Request next = waiting.poll();
    if (next != null) {
      next.work().accept(desk);
    }
    return next != null;
  }

  /** Refuses those that wait, and all that come. */
  void close() {
    closed = true;
    for (Request next = waiting.poll(); next != null; next = waiting.poll()) {
      next.result()
          .completeExceptionally(
              Refusal.unavailable("This instance has stopped leading. Nothing was changed."));
    }
  }
}
