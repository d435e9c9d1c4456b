package dev.confirmd.node.p2p;

import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Passes events from the socket threads to the state thread. A socket thread blocks while the queue
 * is full, so no peer can exhaust memory by sending faster than we work.
 */
public final class PeerEventQueue {
  /** Just over the longest message. More would only give the garbage collector more to move. */
  private static final int MAX_BYTES = 4_100_000;

  private static final int BYTES_PER_EVENT = 200;

  private record Item(Supplier<Optional<PeerEvent>> event, int bytes) {}

  private final BlockingQueue<Item> items = new LinkedBlockingQueue<>();
  private final Semaphore room = new Semaphore(MAX_BYTES, true);

  private volatile boolean closed;

  /** Queues an event that has no payload, such as a connection coming up or going down. */
  void put(PeerEvent event) {
    putMessage(() -> Optional.of(event), 0);
  }

  /**
   * Queues a message. The polling thread runs the supplier, so that the socket thread can keep
   * reading while a block is parsed.
   */
  void putMessage(Supplier<Optional<PeerEvent>> event, int payloadBytes) {
    int bytes = payloadBytes + BYTES_PER_EVENT;
    room.acquireUninterruptibly(bytes);
    if (closed) {
      room.release(bytes);
    } else {
      items.add(new Item(event, bytes));
    }
  }

  /** Discards all later events, so that no socket thread stays blocked on a full queue. */
  public void close() {
    closed = true;
    room.release(2 * MAX_BYTES);
  }

  /** Makes one {@link #poll} return null, after the events that are waiting. */
  public void wake() {
    items.add(new Item(Optional::empty, 0));
  }

  /** Returns the next event, or null after a timeout or if the next message yields no event. */
  public @Nullable PeerEvent poll(Duration wait) throws InterruptedException {
    Item item = items.poll(wait.toNanos(), TimeUnit.NANOSECONDS);
    if (item == null) {
      return null;
    }
    room.release(item.bytes());
    return item.event().get().orElse(null);
  }
}
