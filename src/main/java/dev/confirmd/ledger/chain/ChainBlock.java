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
 * @param work the total since the checkpoint that the first start began at; negative below it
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
   * A clock that is set back was either fast or is now slow. If it is slow by over two hours, it
   * takes no new header, so allowing for more than this would only prolong a wait.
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

  /** When it was mined at the latest, unless its miner stamped it early. */
  public Instant minedBy() {
    return Comparators.min(receivedAt, header.time());
  }

  /** Whether it shows a clock that reads this time to be slow. */
  public boolean isTooFarAheadOf(Instant now) {
    return header.time().isAfter(now.plus(HeaderRules.MAX_AHEAD));
  }

  ChainBlock child(Header child, Instant at, Arrival how) {
    return new ChainBlock(
        child, height + 1, work.add(child.work()), at, how, boundForChild(), Duration.ZERO);
  }

  /** The first block after a node was cut off may come alone, and only its header shows it late. */
  @Nullable Instant boundForChild() {
    Instant trusted = arrival == Arrival.TRUSTED ? minedBy() : trustedBefore;
    return trusted == null ? null : trusted.minus(setBack);
  }

  /** Its parent, found after it. */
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

  /** For a block whose parent's arrival has been judged anew. */
  ChainBlock after(ChainBlock parent) {
    return new ChainBlock(
        header, height, work, receivedAt, arrival, parent.boundForChild(), setBack);
  }

  ChainBlock setBackBy(Duration more) {
    Duration total = Comparators.min(setBack.plus(more), MAX_SET_BACK);
    return new ChainBlock(header, height, work, receivedAt, arrival, trustedBefore, total);
  }

  /**
   * Itself, unless its arrival lies so long before its header time that no clock could have taken
   * it then. Data of format 1 has such times, where a clock once ran far ahead.
   */
  public ChainBlock withPossibleTimes() {
    return isTooFarAheadOf(receivedAt.plus(MAX_SET_BACK))
        ? new ChainBlock(header, height, work, header.time(), Arrival.FETCHED, null, setBack)
        : this;
  }
}
