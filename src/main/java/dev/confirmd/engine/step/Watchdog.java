package dev.confirmd.engine.step;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.confirmd.text.Show;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.LongSupplier;

/**
 * Notices a thread that has stopped making progress, and dies of it. It counts its own rounds
 * rather than the time, so a process that was frozen as a whole is not taken for stuck.
 */
public final class Watchdog implements Runnable {
  private static final int ROUNDS_TO_STUCK = 30;
  private static final int ROUNDS_TO_END = 4 * ROUNDS_TO_STUCK;

  private final LongSupplier progress;
  private final Duration round;
  private final CountDownLatch stop = new CountDownLatch(1);
  private volatile int idleRounds;

  /** Takes a count that must keep changing, and how long it may stand still. */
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
