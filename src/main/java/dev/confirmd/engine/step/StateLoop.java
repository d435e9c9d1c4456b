package dev.confirmd.engine.step;

import com.google.common.collect.Iterables;
import dev.confirmd.engine.commands.CommandQueue;
import dev.confirmd.node.p2p.PeerEvent;
import dev.confirmd.node.p2p.PeerEventQueue;
import dev.confirmd.store.Store;
import dev.confirmd.store.StoreSize;
import dev.confirmd.text.Problem;
import java.time.Duration;
import java.util.List;

/**
 * The work of the one thread that owns the state. Round after round, it gives the engine the peers'
 * messages, takes a step, tells the listeners, and serves one command. Any failure ends it.
 */
public final class StateLoop implements Runnable {
  private static final Duration IDLE = Duration.ofMillis(100);
  private static final Duration LONGEST_BATCH = Duration.ofMillis(250);
  private static final Duration TIDY_EVERY = Duration.ofSeconds(2);

  private static final Problem STUCK =
      Problem.fault("confirmd has stopped making progress, and will soon exit");

  private final Engine engine;
  private final Store store;
  private final PeerEventQueue peerEvents;
  private final CommandQueue commands;
  private final List<StepListener> listeners;
  private final Watchdog watchdog;
  private volatile boolean stopping;
  private volatile StoreSize size;

  /**
   * Creates the loop.
   *
   * @param patience how long the engine may make no progress before it counts as stuck
   */
  public StateLoop(
      Engine engine,
      Store store,
      PeerEventQueue peerEvents,
      CommandQueue commands,
      List<StepListener> listeners,
      Duration patience) {
    this.engine = engine;
    this.store = store;
    this.peerEvents = peerEvents;
    this.commands = commands;
    this.listeners = listeners;
    this.watchdog = new Watchdog(engine::progress, patience);
    this.size = store.tables().size();
  }

  @Override
  public void run() {
    try {
      long tidyAt = System.nanoTime();
      while (!stopping) {
        long idleAt = System.nanoTime() + IDLE.toNanos();
        PeerEvent event = peerEvents.poll(IDLE);
        if (event == null && System.nanoTime() - idleAt >= 0 && idleAt - tidyAt > 0) {
          store.tidy();
          tidyAt = System.nanoTime() + TIDY_EVERY.toNanos();
        }
        long deadline = System.nanoTime() + LONGEST_BATCH.toNanos();
        while (event != null) {
          engine.handle(event);
          event = System.nanoTime() - deadline < 0 ? peerEvents.poll(Duration.ZERO) : null;
        }
        step();
        if (commands.serveOne(engine.shop())) {
          size = store.tables().size();
        }
      }
      engine.stop();
    } catch (InterruptedException e) {
      throw new IllegalStateException("the state thread was interrupted", e);
    }
  }

  private void step() {
    StepResult result = engine.step();
    if (!result.events().isEmpty()) {
      size = new StoreSize(Iterables.getLast(result.events()).sequence(), size.invoices());
    }
    Status status = status();
    listeners.forEach(listener -> listener.stepped(result, status));
  }

  public void stop() {
    stopping = true;
  }

  /** The watchdog, which the caller must run on a separate thread. */
  public Watchdog watchdog() {
    return watchdog;
  }

  public Status status() {
    return isStuck() ? engine.status().haltedBy(STUCK) : engine.status();
  }

  public boolean isStuck() {
    return watchdog.isStuck();
  }

  /** The size of the store, as of the last commit that this loop knows of. */
  public StoreSize size() {
    return size;
  }
}
