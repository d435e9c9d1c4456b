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
 * Decides which arrival times are no evidence of when their blocks were mined.
 *
 * <p>Design. {@link ClockStart} relies on a trusted arrival being close to the time of mining. A
 * node that was cut off from the network breaks that assumption, because it announces old blocks as
 * if they were new. With τ as the block interval, an arrival is therefore doubted if it is within
 * τ/120 of its parent's or child's, if it is overdue (more than τ/2 after its header time), or if
 * it follows an overdue block. An overdue block also casts doubt on the ancestors that seemed to be
 * mined after its header time. Doubting wrongly only makes a payment wait longer, whereas trusting
 * wrongly could release it too soon.
 */
final class ArrivalRules {
  private static final int RECENT = 11;
  private static final int LEAST_SAMPLES = 3;

  private final boolean stampsRunAhead;
  private final Duration burst;
  private final Duration alone;
  private final Duration overdue;
  private final Function<Sha256Hash, @Nullable ChainBlock> blocks;

  /**
   * Creates the rules for a chain with this block interval.
   *
   * @param stampsRunAhead whether miners routinely stamp blocks hours ahead, so that an early
   *     arrival is no sign of a slow clock
   * @param blocks looks up the blocks in memory, which are those whose arrivals may still be
   *     revised
   */
  ArrivalRules(
      Duration blockInterval,
      boolean stampsRunAhead,
      Function<Sha256Hash, @Nullable ChainBlock> blocks) {
    this.stampsRunAhead = stampsRunAhead;
    this.burst = blockInterval.dividedBy(120);
    this.alone = blockInterval.dividedBy(10);
    this.overdue = blockInterval.dividedBy(2);
    this.blocks = blocks;
  }

  boolean doubts(ChainBlock block, ChainBlock parent) {
    Duration slow = clockBehindBy(parent);
    // A fetched block is overdue because we were offline, which does not show that the node is
    // slow.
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
    // Every ancestor was mined before this block, so an ancestor that is dated after this block's
    // header time must have arrived late.
    Duration slow = clockBehindBy(parent);
    Instant stamp = block.header().time().minus(slow);
    while (isOverdue(block, slow) && ancestor != null && isTrustedAfter(stamp, ancestor)) {
      late.add(ancestor);
      ancestor = blocks.apply(ancestor.header().parent());
    }
    return late;
  }

  /**
   * Whether the block, or its last trusted ancestor if the block is not trusted, is dated after
   * this time.
   */
  private static boolean isTrustedAfter(Instant time, ChainBlock block) {
    Instant trusted = block.lastTrustedTime();
    return trusted != null && trusted.isAfter(time);
  }

  private boolean isOverdue(ChainBlock block, Duration slow) {
    return block.receivedAt().plus(slow).isAfter(block.header().time().plus(overdue));
  }

  /**
   * Estimates how far the system clock is behind, since a slow clock would make late blocks look
   * punctual. With too few samples, it assumes that any recent setting back of the clock made it
   * slow.
   */
  private Duration clockBehindBy(ChainBlock last) {
    List<ChainBlock> recent = recent(last);
    return medianLag(recent)
        .map(lag -> Comparators.max(Duration.ZERO, lag.negated()))
        .orElse(Iterables.getLast(recent).setBack());
  }

  /**
   * The median delay from header time to arrival among recent blocks, if it is over half a block
   * interval in either direction.
   */
  Optional<Duration> unusualLag(ChainBlock tip) {
    return medianLag(recent(tip)).filter(lag -> lag.abs().compareTo(overdue) > 0);
  }

  /**
   * How far the system clock is ahead of the miners' clocks. This is the smallest of the latest
   * delays, since one punctual block shows that the clock is not ahead.
   */
  Duration clockAheadBy(ChainBlock tip) {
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
    List<Duration> lags =
        lags(recent).stream()
            .map(lag -> stampsRunAhead && lag.isNegative() ? Duration.ZERO : lag)
            .sorted()
            .toList();
    return lags.size() < LEAST_SAMPLES ? Optional.empty() : Optional.of(lags.get(lags.size() / 2));
  }

  /**
   * Whether the block's delay is a usable sample: it was announced, well after its parent, and the
   * system clock has not been set back since.
   */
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
