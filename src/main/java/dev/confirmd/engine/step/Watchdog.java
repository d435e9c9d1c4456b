package dev.confirmd.engine.step;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.confirmd.text.Show;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;

/**
 * Detects that the state thread has stopped making progress, and eventually throws, which stops the
 * daemon. It counts its own rounds rather than elapsed time, so that a suspended process is not
 * mistaken for a stuck thread.
 */
public final class Watchdog implements Runnable {
  private static final int ROUNDS_TO_STUCK = 30;
  private static final int ROUNDS_TO_END = 4 * ROUNDS_TO_STUCK;

  private final LongSupplier progress;
  private final Duration round;
  private final CountDownLatch stop = new CountDownLatch(1);
  private volatile int idleRounds;

  /**
   * Creates the watchdog.
   *
   * @param progress a counter that keeps changing while the thread works
   * @param patience how long the counter may stay the same before the thread counts as stuck
   */
  Watchdog(LongSupplier progress, Duration patience) {
    this.progress = progress;
    this.round = patience.dividedBy(ROUNDS_TO_STUCK);
  }

  boolean isStuck() {
    return idleRounds >= ROUNDS_TO_STUCK;
  }

  @Override
  public void run() {
    long last = progress.getAsLong();
    int idle = 0;
    while (!Uninterruptibles.awaitUninterruptibly(stop, round.toNanos(), TimeUnit.NANOSECONDS)) {
      long now = progress.getAsLong();
      idle = now == last ? idle + 1 : 0;
      last = now;
      idleRounds = idle;
      if (idle == ROUNDS_TO_END) {
        throw new IllegalStateException(
            "the state thread has made no progress for " + Show.duration(round.multipliedBy(idle)));
      }
    }
  }

  public void stop() {
    stop.countDown();
  }
}
