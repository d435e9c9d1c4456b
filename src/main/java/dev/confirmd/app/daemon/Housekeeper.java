package dev.confirmd.app.daemon;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.confirmd.engine.step.Status;
import dev.confirmd.engine.step.Timing;
import dev.confirmd.store.Housekeeping;
import java.time.Duration;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;

/** Runs the store's housekeeping, and pauses so that it uses the store at most half of the time. */
final class Housekeeper implements Runnable {
  private static final Duration LEAST_PAUSE = Duration.ofMillis(2);

  private final Housekeeping work;
  private final Supplier<Status> status;
  private final Timing timing;
  private final CountDownLatch stopped = new CountDownLatch(1);

  Housekeeper(Housekeeping work, Supplier<Status> status, Timing timing) {
    this.work = work;
    this.status = status;
    this.timing = timing;
  }

  void stop() {
    stopped.countDown();
  }

  @Override
  public void run() {
    long pauseNanos = 0;
    while (!Uninterruptibles.awaitUninterruptibly(stopped, pauseNanos, TimeUnit.NANOSECONDS)) {
      long start = System.nanoTime();
      boolean more = work.step(timing.chain().instant(), status.get().tip());
      pauseNanos =
          LEAST_PAUSE.toNanos() + (more ? System.nanoTime() - start : work.rest().toNanos());
    }
  }
}
