package dev.confirmd.daemon;

import java.time.Instant;
import java.time.InstantSource;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.LongSupplier;

/**
 * The system clock, to the millisecond, except that it never runs slower than time itself. It
 * follows a step forwards and ignores a step backwards, so no step prolongs a time-out.
 */
public final class SteadyClock implements InstantSource {
  private static final long NANOS_PER_MILLI = 1_000_000;

  private final LongSupplier systemMillis;
  private final LongSupplier monotonicNanos;
  private final AtomicLong offsetMillis = new AtomicLong(Long.MIN_VALUE);

  public SteadyClock() {
    this(System::currentTimeMillis, System::nanoTime);
  }

  SteadyClock(LongSupplier systemMillis, LongSupplier monotonicNanos) {
    this.systemMillis = systemMillis;
    this.monotonicNanos = monotonicNanos;
  }

  @Override
  public Instant instant() {
    // In this order, a pause between the two readings cannot pass for a step forwards.
    long system = systemMillis.getAsLong();
    long monotonic = Math.floorDiv(monotonicNanos.getAsLong(), NANOS_PER_MILLI);
    return Instant.ofEpochMilli(
        monotonic + offsetMillis.accumulateAndGet(system - monotonic, Math::max));
  }
}
