package dev.confirmd.ledger.chain;

import com.google.common.collect.Comparators;
import dev.confirmd.bitcoin.Header;
import java.math.BigInteger;
import java.time.Duration;
import java.time.Instant;
import org.bitcoinj.base.Sha256Hash;
import org.jspecify.annotations.Nullable;

/**
 * A valid header in its place in the tree.
 *
 * @param work the cumulative work since the checkpoint that the first start began at; negative for
 *     blocks below that checkpoint
 * @param receivedAt when we first heard of it
 * @param trustedBefore the last trusted arrival among its ancestors, or that block's header time if
 *     earlier
 * @param setBack how far our clock has been set back since we heard of it, up to {@link
 *     #MAX_SET_BACK}
 */
public record ChainBlock(
    Header header,
    int height,
    BigInteger work,
    Instant receivedAt,
    Arrival arrival,
    @Nullable Instant trustedBefore,
    Duration setBack) {
  /**
   * The most that is added to elapsed times when the system clock is set back. Such a clock was
   * either fast before or is slow now. A clock that is over two hours slow rejects every new
   * header, so a larger allowance would only prolong the wait.
   */
  public static final Duration MAX_SET_BACK = Duration.ofHours(3);

  /** The first block of a tree: a checkpoint, or a genesis block. */
  public static ChainBlock root(Header header, int height, Instant now) {
    return new ChainBlock(
        header, height, BigInteger.ZERO, now, Arrival.FETCHED, null, Duration.ZERO);
  }

  public Sha256Hash hash() {
    return header.hash();
  }

  /** When it was announced, or null if it was fetched in a catch-up. */
  public @Nullable Instant arrivedAt() {
    return arrival == Arrival.FETCHED ? null : receivedAt;
  }

  /**
   * The latest time at which the block can have been mined, unless its miner backdated the header.
   */
  public Instant minedBy() {
    return Comparators.min(receivedAt, header.time());
  }

  /** When it was announced, or else its header time. The age of a tip is measured from this. */
  public Instant knownSince() {
    return arrival == Arrival.FETCHED ? header.time() : receivedAt;
  }

  ChainBlock child(Header child, Instant at, Arrival how) {
    return new ChainBlock(
        child, height + 1, work.add(child.work()), at, how, lastTrustedTime(), Duration.ZERO);
  }

  /**
   * The {@code trustedBefore} of this block's children. It uses {@link #minedBy} rather than the
   * arrival, because the first block after a node was cut off may arrive alone, and then only its
   * header time shows that it is late.
   */
  @Nullable Instant lastTrustedTime() {
    Instant trusted = arrival == Arrival.TRUSTED ? minedBy() : trustedBefore;
    return trusted == null ? null : trusted.minus(setBack);
  }

  /**
   * Creates this block's parent from a header that was fetched later, when the chain is extended
   * backwards.
   */
  public ChainBlock parent(Header parent) {
    return new ChainBlock(
        parent,
        height - 1,
        work.subtract(header.work()),
        receivedAt,
        Arrival.FETCHED,
        null,
        Duration.ZERO);
  }

  ChainBlock doubted() {
    return arrival == Arrival.TRUSTED
        ? new ChainBlock(header, height, work, receivedAt, Arrival.DOUBTED, trustedBefore, setBack)
        : this;
  }

  /** Recomputes {@code trustedBefore} after the parent's arrival has been reassessed. */
  ChainBlock after(ChainBlock parent) {
    return new ChainBlock(
        header, height, work, receivedAt, arrival, parent.lastTrustedTime(), setBack);
  }

  ChainBlock setBackBy(Duration more) {
    Duration total = Comparators.min(setBack.plus(more), MAX_SET_BACK);
    return new ChainBlock(header, height, work, receivedAt, arrival, trustedBefore, total);
  }

  /**
   * Returns this block, but as fetched at its header time if the stored arrival is impossibly long
   * before that time. Data format 1 can contain such arrivals if the system clock once ran far
   * ahead.
   */
  public ChainBlock withRepairedArrival() {
    return header.time().isAfter(receivedAt.plus(MAX_SET_BACK).plus(HeaderRules.MAX_AHEAD))
        ? new ChainBlock(header, height, work, header.time(), Arrival.FETCHED, null, setBack)
        : this;
  }
}
