package dev.confirmd.ledger.watch;

/**
 * A search of old blocks for one watch's payments. It runs until it reaches the tip.
 *
 * @param nextHeight the next block to read
 * @param askedAtHeight the tip when it was asked for. What it finds above that is not historical.
 * @param notifies whether what it finds is sent to the webhooks
 */
public record Rescan(int fromHeight, int nextHeight, int askedAtHeight, boolean notifies) {
  /**
   * A watch may have two: one that was asked for, and one that it owes, of new blocks that it read
   * while short of scripts.
   */
  public record Slot(String watchId, boolean owed) {}

  /** One that is owed. What it finds is news. */
  public static Rescan owedFrom(int height) {
    return from(height, height - 1, true);
  }

  public static Rescan from(int height, int tipHeight, boolean notifies) {
    // The genesis block pays no one.
    return new Rescan(height, Math.max(1, height), tipHeight, notifies);
  }

  public Rescan advanced() {
    return new Rescan(fromHeight, nextHeight + 1, askedAtHeight, notifies);
  }
}
