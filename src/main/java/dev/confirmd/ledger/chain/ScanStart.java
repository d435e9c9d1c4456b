package dev.confirmd.ledger.chain;

import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * Where the search for payments begins. Earlier blocks are followed by their headers alone.
 *
 * @param height the first block to scan, once that is known
 * @param time while the height is unknown, the scan starts at the first block whose header time is
 *     this or later
 */
public record ScanStart(@Nullable Integer height, Instant time) {
  private static final Duration LOOK_BACK = Duration.ofHours(2);

  private static final Instant UNKNOWN = Instant.parse("9999-01-01T00:00:00Z");

  /** For a first start, with the operator's {@code start_height} if there is one. */
  public static ScanStart first(@Nullable Integer startHeight, Instant now) {
    return new ScanStart(startHeight, now.minus(LOOK_BACK));
  }

  public boolean covers(ChainBlock block) {
    return height == null ? !block.header().time().isBefore(time) : block.height() >= height;
  }

  /** Whether every block from this height up is sure to be scanned. */
  public boolean coversFrom(int fromHeight) {
    return height != null && fromHeight >= height;
  }

  /** Makes sure that every block from this height up is scanned. */
  public ScanStart atMost(int newHeight) {
    return height != null && height <= newHeight ? this : new ScanStart(newHeight, time);
  }

  /**
   * Discards the start time, because the system clock that set it has turned out to be slow. Unless
   * the height is known, no block is scanned for now.
   */
  public ScanStart withUnknownTime() {
    return height == null ? new ScanStart(null, UNKNOWN) : this;
  }

  /**
   * Moves a start time that is now in the future back along with the system clock, which may have
   * been ahead at the first start.
   */
  public ScanStart setBack(Duration by, Instant now) {
    return height == null && time.isAfter(now) ? new ScanStart(null, time.minus(by)) : this;
  }

  /** The time from which blocks should have been scanned, by a clock that can now be believed. */
  public Instant timeAsOf(Instant now) {
    return time.isAfter(now) ? now.minus(LOOK_BACK) : time;
  }
}
