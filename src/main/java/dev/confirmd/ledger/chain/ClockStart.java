package dev.confirmd.ledger.chain;

import com.google.common.collect.Comparators;
import java.time.Duration;
import java.time.Instant;

/**
 * The moment from which a payment's elapsed time t is measured.
 *
 * <p>Design. The less time a payment's confirmations took, the less time an attacker had to mine,
 * and the lower the risk. A start that is too late would make a payment look safer than it is,
 * whereas one that is too early only delays it, so every doubt is resolved towards the earlier
 * time. The clock starts at a block, by default the one before the payment's. If {@code
 * ArrivalRules} trusts that block's arrival, the start is the earlier of its arrival and its header
 * time. Otherwise no arrival confirms the header time, which the miner chose, so the start moves
 * back to the last trusted ancestor, but no further than the slack before the header time. Any
 * amount by which the system clock has since been set back is subtracted too.
 *
 * @param estimated whether the time is only a lower bound, because the block's arrival was not
 *     trusted or the system clock has been set back
 */
public record ClockStart(Instant at, boolean estimated) {
  /**
   * The start of a clock that begins at this block.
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
   * Recomputes the start from the block, but keeps the present start if that is earlier, so that t
   * does not shrink. The exception is a start earlier than the block could ever justify, which came
   * from a wrong system clock and is replaced.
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
