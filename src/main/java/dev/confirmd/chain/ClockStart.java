package dev.confirmd.chain;

import java.time.Duration;
import java.time.Instant;

/**
 * When a payment's clock began to run. It errs early, so that t is never too short.
 *
 * @param estimated whether the block's arrival could not be trusted, and a bound stands in for it
 */
public record ClockStart(Instant at, boolean estimated) {
  /**
   * The earlier of a block's header time and its arrival.
   *
   * @param slack how far ahead of the truth a header's time may be
   */
  public static ClockStart of(ChainBlock block, Duration slack) {
    Instant stamped = block.header().time();
    Instant latest = earlier(stamped, block.receivedAt());
    if (block.arrival() == Arrival.TRUSTED) {
      return new ClockStart(latest, false);
    }
    Instant bound = stamped.minus(slack);
    Instant ancestor = block.trustedBefore();
    return new ClockStart(
        earlier(latest, ancestor != null && ancestor.isAfter(bound) ? ancestor : bound), true);
  }

  /** Takes a newer reckoning of the same clock, unless that would shorten t. */
  public ClockStart revisedTo(ClockStart newer) {
    return newer.at.isAfter(at) ? this : newer;
  }

  /** The time since the start, to the millisecond. */
  public Duration elapsed(Instant now) {
    return Duration.ofMillis(Math.max(0, now.toEpochMilli() - at.toEpochMilli()));
  }

  private static Instant earlier(Instant a, Instant b) {
    return a.isBefore(b) ? a : b;
  }
}
