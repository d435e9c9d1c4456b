package dev.confirmd.ledger.payment;

import dev.confirmd.ledger.chain.Arrival;
import dev.confirmd.ledger.chain.ChainBlock;
import java.time.Duration;
import java.time.Instant;

/**
 * When an invoice or a deposit address was made. Older money at its address does not belong to it.
 *
 * @param minersTime the same as {@code at}, or earlier if the blocks showed our clock to be ahead
 * @param height the height of the best header at that time
 */
public record Creation(Instant at, Instant minersTime, int height) {
  /** An honest header may be stamped this far from the truth. */
  private static final Duration STAMP_SLACK = Duration.ofHours(2);

  /**
   * Whether the block was mined before this: either we already knew of it, or its header time is
   * over two hours older. The header time is ignored for an announced block with a recent trusted
   * ancestor, since such a block is merely backdated. An announcement alone is not enough, because
   * a node that is catching up announces old blocks too.
   */
  public boolean isNewerThan(ChainBlock block) {
    boolean heardOf = block.height() <= height && !block.receivedAt().isAfter(at);
    Instant trusted = block.trustedBefore();
    boolean mayBeOld =
        block.arrival() == Arrival.FETCHED || trusted == null || isLongAfter(trusted);
    return heardOf || (mayBeOld && isLongAfter(block.header().time()));
  }

  private boolean isLongAfter(Instant time) {
    return time.isBefore(minersTime.minus(STAMP_SLACK));
  }
}
