package dev.confirmd.node.p2p;

import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.BlockingQueue;

/**
 * A small pool of arrays for receiving blocks. With a new array for each block, a catch-up spends a
 * fifth of its time collecting garbage. Giving an array back is optional.
 */
final class BlockBuffers {
  /** Enough for one block being received, two in the queue, and one being read. */
  private static final int KEPT = 4;

  private final BlockingQueue<byte[]> spare = new ArrayBlockingQueue<>(KEPT);

  /** An array of this size or more. */
  byte[] take(int size) {
    byte[] used = spare.poll();
    if (used != null && used.length >= size && used.length <= 4 * size) {
      return used;
    }
    return new byte[Math.min(size + size / 4, FrameReader.MAX_PAYLOAD_BYTES)];
  }

  void giveBack(byte[] buffer) {
    spare.offer(buffer);
  }
}
