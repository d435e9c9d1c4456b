package dev.confirmd.ledger.chain;

import com.google.common.collect.Comparators;
import com.google.common.collect.Iterables;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import org.bitcoinj.base.Sha256Hash;
import org.jspecify.annotations.Nullable;

/**
 * Decides which arrivals say nothing of when their blocks were mined. A node that was cut off
 * announces old blocks as if they were new: in a burst, or slowly with stamps that give them away.
 */
final class ArrivalRules {
  private static final int RECENT = 11;
  private static final int LEAST_SAMPLES = 3;

  private final Duration burst;
  private final Duration alone;
  private final Duration overdue;
  private final Function<Sha256Hash, @Nullable ChainBlock> blocks;

  /** Takes the blocks whose arrivals may still be revised. */
  ArrivalRules(Duration blockInterval, Function<Sha256Hash, @Nullable ChainBlock> blocks) {
    this.burst = blockInterval.dividedBy(120);
    this.alone = blockInterval.dividedBy(10);
    this.overdue = blockInterval.dividedBy(2);
    this.blocks = blocks;
  }

  boolean doubts(ChainBlock block, ChainBlock parent) {
    Duration slow = slowness(parent);
    // A block that we fetched is overdue through our own absence, which says little of the node.
    boolean followsLateOne =
        isOverdue(parent, slow)
            && (parent.arrival() != Arrival.FETCHED || cameWithin(overdue, block, parent));
    return isOverdue(block, slow) || followsLateOne || cameWithin(burst, block, parent);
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
    Duration slow = slowness(parent);
    Instant stamp = block.header().time().minus(slow);
    while (isOverdue(block, slow) && ancestor != null && isTrustedAfter(stamp, ancestor)) {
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

  private boolean isOverdue(ChainBlock block, Duration slow) {
    return block.receivedAt().plus(slow).isAfter(block.header().time().plus(overdue));
  }

  /** A slow clock would make late blocks look punctual. One that was just set back may be slow. */
  private Duration slowness(ChainBlock last) {
    List<ChainBlock> recent = recent(last);
    return medianLag(recent)
        .map(lag -> Comparators.max(Duration.ZERO, lag.negated()))
        .orElse(Iterables.getLast(recent).setBack());
  }

  /**
   * How long after their stamps blocks have lately come, if that is more than it should be either
   * way.
   */
  Optional<Duration> unusualLag(ChainBlock tip) {
    return medianLag(recent(tip)).filter(lag -> lag.abs().compareTo(overdue) > 0);
  }

  /** How far our clock is ahead of the miners'. One punctual block shows that it is not. */
  Duration fastness(ChainBlock tip) {
    List<Duration> lags = lags(recent(tip));
    return lags.size() < LEAST_SAMPLES
        ? Duration.ZERO
        : Comparators.max(Duration.ZERO, Collections.min(lags.subList(0, LEAST_SAMPLES)));
  }

  /** Newest first. */
  private List<ChainBlock> recent(ChainBlock last) {
    List<ChainBlock> recent = new ArrayList<>();
    for (ChainBlock block = last;
        block != null && recent.size() <= RECENT;
        block = blocks.apply(block.header().parent())) {
      recent.add(block);
    }
    return recent;
  }

  private List<Duration> lags(List<ChainBlock> recent) {
    List<Duration> lags = new ArrayList<>();
    for (int i = 0; i + 1 < recent.size(); i++) {
      if (cameAlone(recent.get(i), recent.get(i + 1))) {
        lags.add(lag(recent.get(i)));
      }
    }
    return lags;
  }

  private Optional<Duration> medianLag(List<ChainBlock> recent) {
    List<Duration> lags = lags(recent).stream().sorted().toList();
    return lags.size() < LEAST_SAMPLES ? Optional.empty() : Optional.of(lags.get(lags.size() / 2));
  }

  /** Whether it was announced as news, to the clock that we still have. */
  private boolean cameAlone(ChainBlock block, ChainBlock parent) {
    return block.arrival() != Arrival.FETCHED
        && block.setBack().isZero()
        && !cameWithin(alone, block, parent);
  }

  private static Duration lag(ChainBlock block) {
    return Duration.between(block.header().time(), block.receivedAt());
  }

  private static boolean cameWithin(Duration window, ChainBlock block, ChainBlock parent) {
    return !block.receivedAt().isAfter(parent.receivedAt().plus(window));
  }
}
