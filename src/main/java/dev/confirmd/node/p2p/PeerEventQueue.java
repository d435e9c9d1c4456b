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
 * Carries events from the sockets' threads to the daemon's. A reader waits while too much is
 * undelivered, so no peer can fill the memory by sending faster than we work.
 */
public final class PeerEventQueue {
  /** Just over the longest message. More would only give the garbage collector more to move. */
  private static final int MAX_BYTES = 4_100_000;

  private static final int BYTES_PER_EVENT = 200;

  private record Item(Supplier<Optional<PeerEvent>> event, int bytes) {}

  private final BlockingQueue<Item> items = new LinkedBlockingQueue<>();
  private final Semaphore room = new Semaphore(MAX_BYTES, true);

  private volatile boolean closed;

  /** For an event that is no message. */
  void put(PeerEvent event) {
    putMessage(() -> Optional.of(event), 0);
  }

  /** The thread that polls makes the event, so that the socket's can read on meanwhile. */
  void putMessage(Supplier<Optional<PeerEvent>> event, int payloadBytes) {
    int bytes = payloadBytes + BYTES_PER_EVENT;
    room.acquireUninterruptibly(bytes);
    if (closed) {
      room.release(bytes);
    } else {
      items.add(new Item(event, bytes));
    }
  }

  /** Throws away all that comes from now on, so that no reader is left waiting for room. */
  public void close() {
    closed = true;
    room.release(2 * MAX_BYTES);
  }

  /** Makes one {@link #poll} return null, after the events that are waiting. */
  public void wake() {
    items.add(new Item(Optional::empty, 0));
  }

  /** The next event, or null if none comes in time, or the next message makes none. */
  public @Nullable PeerEvent poll(Duration wait) throws InterruptedException {
    Item item = items.poll(wait.toNanos(), TimeUnit.NANOSECONDS);
    if (item == null) {
      return null;
    }
    room.release(item.bytes());
    return item.event().get().orElse(null);
  }
}
