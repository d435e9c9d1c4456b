package dev.confirmd.app.daemon;

import java.time.Instant;
import java.time.InstantSource;
import java.util.function.LongSupplier;

/**
 * A clock for timeouts, with millisecond precision. It starts at the system time, and ignores
 * backward jumps. It follows forward jumps, since the machine may have been asleep.
 */
public final class SteadyClock implements InstantSource {
  private static final long NANOS_PER_MILLI = 1_000_000;
  private static final long LEAST_STEP_MILLIS = 1_000;

  private final LongSupplier systemMillis;
  private final LongSupplier monotonicNanos;
  private long systemOffset;
  private long ownOffset;

  public SteadyClock() {
    this(System::currentTimeMillis, System::nanoTime);
  }

  SteadyClock(LongSupplier systemMillis, LongSupplier monotonicNanos) {
    this.systemMillis = systemMillis;
    this.monotonicNanos = monotonicNanos;
    systemOffset = systemMillis.getAsLong() - monotonicMillis();
    ownOffset = systemOffset;
  }

  @Override
  public synchronized Instant instant() {
    long before = monotonicMillis();
    long system = systemMillis.getAsLong();
    long monotonic = monotonicMillis();
    long step = system - monotonic - systemOffset;
    // Allow for a pause between the readings, which would look like a jump of the clock.
    if (Math.abs(step) > LEAST_STEP_MILLIS + monotonic - before) {
      systemOffset += step;
      ownOffset += Math.max(0, step);
    }
    return Instant.ofEpochMilli(monotonic + ownOffset);
  }

  private long monotonicMillis() {
    return Math.floorDiv(monotonicNanos.getAsLong(), NANOS_PER_MILLI);
  }
}
