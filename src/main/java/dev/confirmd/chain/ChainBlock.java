package dev.confirmd.chain;

import dev.confirmd.bitcoin.Header;
import java.math.BigInteger;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import org.bitcoinj.base.Sha256Hash;
import org.jspecify.annotations.Nullable;

/**
 * A valid header in its place in the tree.
 *
 * @param work the total since the checkpoint that the first start began at; negative below it
 * @param receivedAt when we first heard of it
 * @param trustedBefore the last trusted arrival among its ancestors, or that block's header time if
 *     earlier
 */
public record ChainBlock(
    Header header,
    int height,
    BigInteger work,
    Instant receivedAt,
    Arrival arrival,
    @Nullable Instant trustedBefore) {
  /** The first block of a tree: a checkpoint, or a genesis block. */
  public static ChainBlock root(Header header, int height, Instant now) {
    return new ChainBlock(header, height, BigInteger.ZERO, now, Arrival.FETCHED, null);
  }

  public Sha256Hash hash() {
    return header.hash();
  }

  /** When it was announced, or null if it was fetched in a catch-up. */
  public @Nullable Instant arrivedAt() {
    return arrival == Arrival.FETCHED ? null : receivedAt;
  }

  ChainBlock child(Header child, Instant at, Arrival how) {
    // The first block after a node was cut off may come alone, and only its header shows it late.
    Instant trusted =
        arrival == Arrival.TRUSTED
            ? Collections.min(List.of(receivedAt, header.time()))
            : trustedBefore;
    return new ChainBlock(child, height + 1, work.add(child.work()), at, how, trusted);
  }

  /** Its parent, found after it. */
  public ChainBlock parent(Header parent) {
    return new ChainBlock(
        parent, height - 1, work.subtract(header.work()), receivedAt, Arrival.FETCHED, null);
  }

  ChainBlock doubted() {
    return arrival == Arrival.TRUSTED
        ? new ChainBlock(header, height, work, receivedAt, Arrival.DOUBTED, trustedBefore)
        : this;
  }
}
