package dev.confirmd.app.daemon;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.confirmd.text.Show;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.CompletableFuture;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Closes resources in reverse order. A failure to close one does not stop the others from closing.
 */
final class Resources implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(Resources.class);
  private static final Duration STOP_WAIT = Duration.ofMillis(1500);

  /** Completes if one of its threads dies. */
  final CompletableFuture<Throwable> failure = new CompletableFuture<>();

  private final Deque<AutoCloseable> open = new ArrayDeque<>();

  @CanIgnoreReturnValue
  synchronized <T extends AutoCloseable> T add(T part) {
    open.push(part);
    return part;
  }

  /**
   * Starts a thread. {@link #close} calls {@code stop}, and waits briefly for the thread to end.
   */
  void start(String name, Runnable work, Runnable stop) {
    Thread thread = vitalThread(name, work);
    thread.start();
    add(
        () -> {
          stop.run();
          thread.join(STOP_WAIT.toMillis());
        });
  }

  Thread vitalThread(String name, Runnable work) {
    Thread thread = new Thread(work, name);
    thread.setDaemon(true);
    thread.setUncaughtExceptionHandler((dead, cause) -> failure.complete(cause));
    return thread;
  }

  @Override
  public synchronized void close() {
    while (!open.isEmpty()) {
      try {
        open.pop().close();
      } catch (Exception e) {
        log.warn("While stopping: {}", Show.cause(e));
      }
    }
  }
}
