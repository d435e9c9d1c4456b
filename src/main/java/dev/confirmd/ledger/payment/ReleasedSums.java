package dev.confirmd.ledger.payment;

import com.google.common.math.LongMath;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/**
 * The money that has been released from each block, without the merchant's own. It is what a
 * reorganisation could take back.
 */
public final class ReleasedSums {
  private final NavigableMap<Integer, Long> byHeight;

  public ReleasedSums(Map<Integer, Long> byHeight) {
    this.byHeight = new TreeMap<>(byHeight);
  }

  /** The sum that replacing the blocks from this height on would take back. */
  public long from(int height) {
    return byHeight.tailMap(height, true).values().stream().reduce(0L, LongMath::saturatedAdd);
  }

  ReleasedSums copy() {
    return new ReleasedSums(byHeight);
  }

  /** The sums of the blocks below this height, the highest block first. */
  Map<Integer, Long> below(int height) {
    return byHeight.headMap(height, false).descendingMap();
  }

  /**
   * Records that a payment has changed, and returns whether that took money out of a block's sum.
   */
  @CanIgnoreReturnValue
  boolean update(@Nullable Payment before, Payment after) {
    int was = before == null ? -1 : countedAt(before);
    int is = countedAt(after);
    if (was != is) {
      add(was, -after.received().sats());
      add(is, after.received().sats());
    }
    return was >= 0 && was != is;
  }

  /** The height of the block in whose sum the payment counts, or -1. */
  private static int countedAt(Payment payment) {
    ChainPosition.Mined mined = payment.mined();
    return mined != null && mined.state().isReleased() && !payment.received().own()
        ? mined.height()
        : -1;
  }

  void add(int height, long sats) {
    // A sum goes below zero if its block had been forgotten.
    if (height >= 0 && byHeight.merge(height, sats, LongMath::saturatedAdd) <= 0) {
      byHeight.remove(height);
    }
  }

  void forgetBelow(int height) {
    byHeight.headMap(height, false).clear();
  }
}
