package dev.confirmd.web.api;

import com.google.common.util.concurrent.ThreadFactoryBuilder;
import java.util.concurrent.Executor;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Consumer;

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
