package dev.confirmd.engine.step;

import dev.confirmd.engine.commands.CommandQueue;
import dev.confirmd.node.p2p.PeerEvent;
import dev.confirmd.node.p2p.PeerEventQueue;
import dev.confirmd.store.Store;
import dev.confirmd.text.Problem;
import java.time.Duration;
import java.util.List;

/**
 * The work of the one thread that owns the state. Round after round, it gives the engine the peers'
 * messages, takes a step, tells the listeners, and serves commands. Any failure ends it.
 */
public final class StateLoop implements Runnable {
  private static final Duration IDLE = Duration.ofMillis(100);
  private static final Duration LONGEST_BATCH = Duration.ofMillis(250);

  /**
   * Even an idle daemon commits this often, so that a database which refuses commits is noticed.
   */
  private static final Duration COMMIT_EVERY = Duration.ofSeconds(30);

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
  private long commitDueAt = System.nanoTime() + COMMIT_EVERY.toNanos();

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
        commands.serve(engine.shop());
      }
      engine.stop();
    } catch (InterruptedException e) {
      throw new IllegalStateException("the state thread was interrupted", e);
    }
  }

  private void step() {
    StepResult result =
        System.nanoTime() - commitDueAt < 0 ? engine.step() : engine.stepAndCommit();
    if (result.committed()) {
      commitDueAt = System.nanoTime() + COMMIT_EVERY.toNanos();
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
}
