package dev.confirmd.web.api;

import com.google.common.util.concurrent.ThreadFactoryBuilder;
import io.javalin.http.Context;
import io.javalin.http.Handler;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;

/**
 * Threads that make and write long replies. Their number bounds the replies in memory, however
 * slowly those are read, and the server's own threads stay free for the probes.
 */
final class ReadThreads implements Executor, AutoCloseable {
  private final ExecutorService threads;

  ReadThreads(String name, int count) {
    threads =
        Executors.newFixedThreadPool(
            count, new ThreadFactoryBuilder().setNameFormat(name + "-%d").setDaemon(true).build());
  }

  /** The same handler, which waits its turn without holding a thread. */
  Handler running(Handler handler) {
    return context -> context.future(() -> start(handler, context));
  }

  /** Javalin writes the reply on the thread that completes this. */
  private CompletableFuture<Boolean> start(Handler handler, Context context) {
    CompletableFuture<Boolean> handled = new CompletableFuture<>();
    execute(
        () -> {
          try {
            handler.handle(context);
            handled.complete(true);
          } catch (Exception | Error e) {
            handled.completeExceptionally(e);
          }
        });
    return handled;
  }

  @Override
  public void execute(Runnable task) {
    threads.execute(task);
  }

  @Override
  public void close() {
    threads.shutdownNow();
  }
}
