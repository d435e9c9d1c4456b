package dev.confirmd.watch;

/**
 * A search of old blocks for one watch's payments. It runs until it reaches the tip.
 *
 * @param nextHeight the next block to read
 * @param askedAtHeight the tip when it was asked for. What it finds above that is not historical.
 * @param notifies whether what it finds is sent to the webhooks
 */
public record Rescan(int fromHeight, int nextHeight, int askedAtHeight, boolean notifies) {
  public static Rescan from(int height, int tipHeight, boolean notifies) {
    // The genesis block pays no one.
    return new Rescan(height, Math.max(1, height), tipHeight, notifies);
  }

  public Rescan advanced() {
    return new Rescan(fromHeight, nextHeight + 1, askedAtHeight, notifies);
  }
}
