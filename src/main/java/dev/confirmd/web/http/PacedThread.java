package dev.confirmd.web.http;

import com.google.common.util.concurrent.ThreadFactoryBuilder;
import java.time.Duration;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/**
 * One thread that works for a fifth of the time at most, so that visitors cannot take the machine
 * from the verdicts. Too many are kept waiting, since a refusal would cost about as much as an
 * answer.
 */
final class PacedThread implements AutoCloseable {
  private static final int TIME_PER_WORK = 5;

  /** After a lull it may run this far ahead of its share. */
  private static final long BURST_NANOS = Duration.ofMillis(250).toNanos();

  /** Such a piece of work has mostly waited, for a database that is away. */
  private static final long LONGEST_COUNTED_NANOS = Duration.ofSeconds(1).toNanos();

  private final ExecutorService thread;
  private long earnedAtNanos = System.nanoTime();

  PacedThread(String name, int maxWaiting) {
    thread =
        new ThreadPoolExecutor(
            1,
            1,
            0,
            TimeUnit.SECONDS,
            new ArrayBlockingQueue<>(maxWaiting),
            new ThreadFactoryBuilder().setNameFormat(name).setDaemon(true).build());
  }

  /** Returns false if too many are waiting. */
  boolean offer(Runnable work) {
    try {
      thread.execute(() -> runAndRest(work));
      return true;
    } catch (RejectedExecutionException full) {
      return false;
    }
  }

  private void runAndRest(Runnable work) {
    long start = System.nanoTime();
    work.run();
    long end = System.nanoTime();
    earnedAtNanos =
        (earnedAtNanos - start > 0 ? earnedAtNanos : start)
            + TIME_PER_WORK * Math.min(end - start, LONGEST_COUNTED_NANOS);
    try {
      TimeUnit.NANOSECONDS.sleep(earnedAtNanos - end - BURST_NANOS);
    } catch (InterruptedException closed) {
      Thread.currentThread().interrupt();
    }
  }

  @Override
  public void close() {
    thread.shutdownNow();
  }
}
