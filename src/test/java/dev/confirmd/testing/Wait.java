package dev.confirmd.testing;

import static org.awaitility.Awaitility.await;

import java.time.Duration;
import java.util.concurrent.Callable;
import org.awaitility.core.ConditionFactory;

/** Waits on conditions, for long enough that a slow machine does not fail a test. */
public final class Wait {
  private Wait() {}

  public static ConditionFactory patiently() {
    return await()
        .atMost(Duration.ofSeconds(60))
        .pollDelay(Duration.ZERO)
        .pollInterval(Duration.ofMillis(20))
        .dontCatchUncaughtExceptions();
  }

  public static void until(String what, Callable<Boolean> condition) {
    patiently().alias(what).until(condition);
  }
}
