package dev.confirmd.node;

import java.time.Duration;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Carries events from the sockets' threads to the daemon's. A reader waits while too much is
 * undelivered, so no peer can fill the memory by sending faster than we work.
 */
public final class Inbox {
  private static final int MAX_BYTES = 16_000_000;
  private static final int BYTES_PER_EVENT = 200;

  private record Item(@Nullable PeerEvent event, int bytes) {}

  private final BlockingQueue<Item> items = new LinkedBlockingQueue<>();
  private final Semaphore room = new Semaphore(MAX_BYTES, true);

  void put(PeerEvent event, int payloadBytes) {
    int bytes = payloadBytes + BYTES_PER_EVENT;
    room.acquireUninterruptibly(bytes);
    items.add(new Item(event, bytes));
  }

  /** Makes one {@link #poll} return null, after the events that are waiting. */
  public void wake() {
    items.add(new Item(null, 0));
  }

  /** The next event, or null if none comes in time. */
  public @Nullable PeerEvent poll(Duration wait) throws InterruptedException {
    Item item = items.poll(wait.toNanos(), TimeUnit.NANOSECONDS);
    if (item == null) {
      return null;
    }
    room.release(item.bytes());
    return item.event();
  }
}
