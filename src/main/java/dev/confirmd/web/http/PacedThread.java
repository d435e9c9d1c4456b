package dev.confirmd.web.http;

import com.google.common.util.concurrent.ThreadFactoryBuilder;
import java.time.Duration;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;

/**
 * A thread that works at most a fifth of the time, so that visitors cannot take the CPU from
 * judging payments. Excess requests are queued, since refusing one costs about as much as answering
 * it.
 */
final class PacedThread implements AutoCloseable {
  private static final int TIME_PER_WORK = 5;

  /** After an idle period, the thread may run this far ahead of its share. */
  private static final long BURST_NANOS = Duration.ofMillis(250).toNanos();

  /**
   * The most time charged for one task. A longer task has mostly been waiting for an unreachable
   * database.
   */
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
