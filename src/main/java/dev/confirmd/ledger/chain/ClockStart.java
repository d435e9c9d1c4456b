package dev.confirmd.ledger.chain;

import com.google.common.collect.Comparators;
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
    Instant start = block.minedBy();
    if (block.arrival() != Arrival.TRUSTED) {
      Instant bound = block.header().time().minus(slack);
      Instant ancestor = block.trustedBefore();
      start =
          Comparators.min(start, ancestor != null && ancestor.isAfter(bound) ? ancestor : bound);
    }
    return new ClockStart(
        start.minus(block.setBack()),
        block.arrival() != Arrival.TRUSTED || !block.setBack().isZero());
  }

  /**
   * Reckons the same clock afresh, unless that would shorten t. A start that is earlier than the
   * block allows by any reckoning came from a wrong clock, and is given up.
   */
  public ClockStart revisedBy(ChainBlock block, Duration slack) {
    ClockStart newer = of(block, slack);
    Instant earliest =
        block
            .header()
            .time()
            .minus(Comparators.max(slack, HeaderRules.MAX_AHEAD))
            .minus(ChainBlock.MAX_SET_BACK);
    return newer.at.isAfter(at) && !at.isBefore(earliest) ? this : newer;
  }

  /** The time since the start, to the millisecond. */
  public Duration elapsed(Instant now) {
    return Duration.ofMillis(Math.max(0, now.toEpochMilli() - at.toEpochMilli()));
  }
}
