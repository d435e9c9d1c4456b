package dev.confirmd.ledger.watch;

import dev.confirmd.ledger.payment.PaymentTerms;

/**
 * A search of old blocks for one watch's payments. It runs until it reaches the tip.
 *
 * @param nextHeight the next block to read
 * @param askedAtHeight the tip height when the rescan was requested. Payments above that height are
 *     not historical if their block was scanned when it came.
 * @param notifies whether what it finds is sent to the webhooks
 */
public record Rescan(int fromHeight, int nextHeight, int askedAtHeight, boolean notifies) {
  /**
   * A second scan of new blocks, for a watch whose scripts were not all derived when the blocks
   * came. The payments that it finds are sent to the webhooks.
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
   * The origin of a payment that is found in the next block. If that block came after the request
   * and was scanned then, the payment was missed only because its address had not been derived, so
   * it is live.
   *
   * @param scanned whether the block was scanned when it was applied, rather than followed by its
   *     header alone
   */
  public PaymentTerms.Origin originOfFinds(boolean scanned) {
    if (scanned && nextHeight > askedAtHeight) {
      return PaymentTerms.Origin.LIVE;
    }
    return notifies ? PaymentTerms.Origin.HISTORICAL_NOTIFIED : PaymentTerms.Origin.HISTORICAL;
  }
}
