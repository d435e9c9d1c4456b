package dev.confirmd.chain;

import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import org.bitcoinj.base.Sha256Hash;
import org.jspecify.annotations.Nullable;

/**
 * Decides which arrivals say nothing of when their blocks were mined. A node that was cut off
 * announces old blocks as if they were new: in a burst, or slowly with stamps that give them away.
 */
final class ArrivalRules {
  private final Duration burst;
  private final Duration overdue;
  private final Function<Sha256Hash, @Nullable ChainBlock> blocks;

  /** Takes the blocks whose arrivals may still be revised. */
  ArrivalRules(Duration blockInterval, Function<Sha256Hash, @Nullable ChainBlock> blocks) {
    this.burst = blockInterval.dividedBy(120);
    this.overdue = blockInterval.dividedBy(2);
    this.blocks = blocks;
  }

  boolean doubts(ChainBlock block, ChainBlock parent) {
    // A block that we fetched is overdue through our own absence, which says little of the node.
    boolean followsLateOne =
        isOverdue(parent)
            && (parent.arrival() != Arrival.FETCHED || cameWithin(overdue, block, parent));
    return isOverdue(block) || followsLateOne || cameWithin(burst, block, parent);
  }

  /** The ancestors that a new block shows to have come late, from its parent back to the oldest. */
  List<ChainBlock> lateAncestors(ChainBlock block, ChainBlock parent) {
    List<ChainBlock> late = new ArrayList<>();
    ChainBlock ancestor = parent;
    if (parent.arrival() == Arrival.TRUSTED && cameWithin(burst, block, parent)) {
      late.add(parent);
      ancestor = blocks.apply(parent.header().parent());
    }
    // Each was mined before the block was, so one that is dated after the block's stamp was late.
    while (isOverdue(block)
        && ancestor != null
        && isTrustedAfter(block.header().time(), ancestor)) {
      late.add(ancestor);
      ancestor = blocks.apply(ancestor.header().parent());
    }
    return late;
  }

  /** Whether the block, or the last trusted one before it, is dated after this time. */
  private static boolean isTrustedAfter(Instant time, ChainBlock block) {
    Instant trusted = block.boundForChild();
    return trusted != null && trusted.isAfter(time);
  }

  private boolean isOverdue(ChainBlock block) {
    return block.receivedAt().isAfter(block.header().time().plus(overdue));
  }

  private static boolean cameWithin(Duration window, ChainBlock block, ChainBlock parent) {
    return !block.receivedAt().isAfter(parent.receivedAt().plus(window));
  }
}
