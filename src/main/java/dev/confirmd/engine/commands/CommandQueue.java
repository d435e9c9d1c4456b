package dev.confirmd.engine.commands;

import dev.confirmd.text.BadInput;
import java.util.Queue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Consumer;
import java.util.function.Function;

/** Passes commands from the HTTP threads to the state thread. */
public final class CommandQueue {
  private record Command(Consumer<ShopState> work, CompletableFuture<?> result) {}

  private final Queue<Command> waiting = new ConcurrentLinkedQueue<>();
  private volatile boolean closed;
  private final Runnable wake;

  public CommandQueue(Runnable wake) {
    this.wake = wake;
  }

  <T> CompletableFuture<T> submit(Function<ShopState, T> work) {
    CompletableFuture<T> result = new CompletableFuture<>();
    Consumer<ShopState> serve =
        shop -> {
          try {
            result.complete(work.apply(shop));
          } catch (Refusal | BadInput e) {
            result.completeExceptionally(e);
          } catch (RuntimeException e) {
            // Memory may now be ahead of the store, so the thread must not go on.
            result.completeExceptionally(e);
            throw e;
          }
        };
    waiting.add(new Command(serve, result));
    if (closed) {
      close();
    }
    wake.run();
    return result;
  }

  /**
   * Runs at most one command, so that commands cannot starve block processing. No command is left
   * waiting, because each has woken the state thread once.
   */
  public void serveOne(ShopState shop) {
    Command next = waiting.poll();
    if (next != null) {
      next.work().accept(shop);
    }
  }

  /** Refuses the waiting commands and any that are submitted later. */
  public void close() {
    closed = true;
    for (Command next = waiting.poll(); next != null; next = waiting.poll()) {
      next.result()
          .completeExceptionally(
              Refusal.unavailable("This instance has stopped leading. Nothing was changed."));
    }
  }
}
