package dev.confirmd.ledger.watch;

import dev.confirmd.ledger.payment.PaymentTerms;

/**
 * A search of old blocks for one watch's payments. It runs until it reaches the tip.
 *
 * @param nextHeight the next block to read
 * @param askedAtHeight the tip when it was asked for. What it finds above that is not historical.
 * @param notifies whether what it finds is sent to the webhooks
 */
public record Rescan(int fromHeight, int nextHeight, int askedAtHeight, boolean notifies) {
  /**
   * A second reading of new blocks, for a watch that lacked scripts when they came. What it finds
   * is news.
   */
  public static Rescan rereadFrom(int height) {
    return from(height, height - 1, true);
  }

  public static Rescan from(int height, int tipHeight, boolean notifies) {
    // The genesis block pays no one.
    return new Rescan(height, Math.max(1, height), tipHeight, notifies);
  }

  /** The same rescan, about to read this block. */
  public Rescan at(int height) {
    return new Rescan(fromHeight, height, askedAtHeight, notifies);
  }

  /**
   * How a payment that it finds in its next block counts. In a block that came after the request
   * and was scanned then, a payment was missed only because its address had not been derived, so it
   * is live.
   *
   * @param scanned whether the block was scanned when it was applied, rather than passed by its
   *     header
   */
  public PaymentTerms.Origin originOfFinds(boolean scanned) {
    if (scanned && nextHeight > askedAtHeight) {
      return PaymentTerms.Origin.LIVE;
    }
    return notifies ? PaymentTerms.Origin.HISTORICAL_NOTIFIED : PaymentTerms.Origin.HISTORICAL;
  }
}
