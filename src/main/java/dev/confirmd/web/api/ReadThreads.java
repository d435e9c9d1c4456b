package dev.confirmd.web.api;

import com.google.common.util.concurrent.ThreadFactoryBuilder;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Consumer;

/**
 * Threads that build and write long replies. Their number bounds the replies in memory, however
 * slowly clients read, and the server's own threads stay free for health checks.
 */
final class ReadThreads implements Executor, AutoCloseable {
  private final ExecutorService threads;

  ReadThreads(String name, int count) {
    threads =
        Executors.newFixedThreadPool(
            count, new ThreadFactoryBuilder().setNameFormat(name + "-%d").setDaemon(true).build());
  }

  /** Wraps a handler to run on these threads. A queued call holds no thread. */
  Consumer<Call> running(Consumer<Call> handler) {
    return call -> execute(() -> Replies.guard(call, () -> handler.accept(call)));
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
