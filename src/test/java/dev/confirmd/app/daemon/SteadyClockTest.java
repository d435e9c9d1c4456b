package dev.confirmd.app.daemon;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.concurrent.atomic.AtomicLong;
import org.junit.jupiter.api.Test;

class SteadyClockTest {
  @Test
  void theRunningClockIgnoresAStepBackAndFollowsAStepForward() {
    AtomicLong system = new AtomicLong(1_000_000);
    AtomicLong monotonic = new AtomicLong(-5_000_000_000L);
    SteadyClock clock = new SteadyClock(system::get, monotonic::get);
    assertThat(clock.millis()).isEqualTo(1_000_000);

    system.set(400_000);
    monotonic.addAndGet(7_000_000_000L);
    assertThat(clock.millis()).isEqualTo(1_007_000);

    system.set(500_000);
    assertThat(clock.millis()).isEqualTo(1_107_000);
  }
}
