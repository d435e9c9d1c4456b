package dev.confirmd.app.leader;

import com.google.common.base.Throwables;
import dev.confirmd.app.config.Config;
import dev.confirmd.engine.commands.WatchRegistry;
import dev.confirmd.ledger.chain.ChainBlock;
import dev.confirmd.store.Lease;
import dev.confirmd.store.Postgres;
import dev.confirmd.store.StoreReader;
import dev.confirmd.store.StoreSize;
import dev.confirmd.store.db.StoreFailure;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Problem;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;

/**
 * Leads whenever the shared database's lock is free, and otherwise stands by. A database failure
 * ends only the leadership. Any other failure ends the daemon, as it does on SQLite.
 */
public final class Election implements Runnable {
  private static final Logger log = LoggerFactory.getLogger(Election.class);
  private static final Duration ROUND = Duration.ofMillis(250);

  private static final Duration CLOCK_ROUND = Duration.ofSeconds(5);

  /** The wait after a failure, which also lets another instance try for the lock first. */
  private static final Duration PAUSE = Duration.ofSeconds(1);

  private static final Problem STANDBY = Problem.passing("Standing by: another instance leads");
  private static final Problem TAKING_OVER = Problem.passing("Taking the lead");
  private static final Problem EMPTY =
      Problem.passing("Waiting for the leader to set up the database");

  private static final Problem WIPED =
      Problem.fault(
          "The database had data, and is now empty. Stop every instance, restore it, and start them again");
  private static final Problem DEPOSING =
      Problem.fault("The leader has gone silent. Ending its session");

  private final Config config;
  private final Postgres database;
  private final StoreReader reader;
  private final Role role;
  private final DatabaseClock clock;
  private final Leadership.Factory leaderships;
  private final Runnable eventsCommitted;
  private final CompletableFuture<Throwable> stop = new CompletableFuture<>();
  private final CompletableFuture<Boolean> firstRound = new CompletableFuture<>();
  private volatile @Nullable Lease lease;
  private boolean sawData;

  /**
   * The largest store size seen so far. A database that holds less has lost commits or was
   * restored.
   */
  private StoreSize seen = StoreSize.NONE;

  private String lastSaid = "";

  /**
   * Creates the election.
   *
   * @param clock the clock by which every leadership must date its blocks
   */
  public Election(
      Config config,
      Postgres database,
      StoreReader reader,
      Role role,
      DatabaseClock clock,
      Leadership.Factory leaderships,
      Runnable eventsCommitted) {
    this.config = config;
    this.database = database;
    this.reader = reader;
    this.role = role;
    this.clock = clock;
    this.leaderships = leaderships;
    this.eventsCommitted = eventsCommitted;
  }

  /** Completes once this instance leads, stands by, or has found the database unreachable. */
  public CompletableFuture<Boolean> firstRound() {
    return firstRound.copy();
  }

  @Override
  public void run() {
    while (!stop.isDone()) {
      Duration wait = ROUND;
      try {
        round();
      } catch (StoreFailure e) {
        RuntimeException explained = database.explain(e);
        if (explained instanceof BadInput && !firstRound.isDone()) {
          throw explained;
        }
        Problem away =
            Problem.fault("Giving no verdicts, and trying again: " + explained.getMessage());
        role.withdraw(away);
        say(away);
        wait = PAUSE;
      }
      firstRound.complete(true);
      var unused =
          stop.copy()
              .thenApply(asked -> true)
              .completeOnTimeout(false, wait.toMillis(), TimeUnit.MILLISECONDS)
              .join();
    }
  }

  private void round() {
    boolean inUse = database.isInUse();
    if (!inUse && sawData) {
      // Stay withdrawn until stopped, since a half-finished restore could look like a complete
      // one.
      role.withdraw(WIPED);
      say(WIPED);
      stop.join();
      return;
    }
    if (!inUse) {
      Postgres.requireNoSqliteIn(config.storage().dataDir());
    }
    clock.setBy(database);
    Optional<Lease> won = database.lead();
    if (won.isPresent()) {
      serve(won.get());
      return;
    }
    Problem why = database.deposeSilentLeader() ? DEPOSING : inUse ? STANDBY : EMPTY;
    if (inUse) {
      standBy(why);
    } else {
      role.withdraw(why);
    }
    say(why);
  }

  private void standBy(Problem why) {
    if (!sawData) {
      // Check the configuration now, so that a mistake does not first show at a takeover.
      WatchRegistry.requireNoConflict(
          config.watches(), reader.read(tables -> tables.watches().all()));
      sawData = true;
    }
    Map.Entry<ChainBlock, StoreSize> stored =
        reader.read(tables -> Map.entry(tables.blocks().tip().orElseThrow(), tables.size()));
    role.standBy(stored.getKey(), why);
    if (stored.getValue().lastSequence() > seen.lastSequence()) {
      eventsCommitted.run();
    }
    seen = seen.max(stored.getValue());
  }

  /** Acts as the leader. Returns normally only when told to stop, and otherwise throws. */
  private void serve(Lease won) {
    lease = won;
    role.withdraw(TAKING_OVER);
    say(TAKING_OVER);
    try (won) {
      won.store().expect(seen);
      try (Leadership leadership = leaderships.load(won.store(), won::isHeld)) {
        sawData = true;
        role.lead(leadership);
        leadership.start();
        eventsCommitted.run();
        firstRound.complete(true);
        Throwable cause =
            keepTimeUntil(CompletableFuture.anyOf(leadership.failure(), won.lost(), stop));
        seen = leadership.size();
        if (!stop.isDone()) {
          log.warn("No longer the leader");
          won.close();
          Throwables.throwIfUnchecked(cause);
          throw new IllegalStateException(cause);
        }
      }
    }
  }

  /**
   * Waits for the leadership to end. Meanwhile it keeps measuring the database's clock, since
   * either clock may be corrected.
   */
  private Throwable keepTimeUntil(CompletableFuture<Object> end) {
    while (true) {
      if (end.copy().completeOnTimeout(false, CLOCK_ROUND.toMillis(), TimeUnit.MILLISECONDS).join()
          instanceof Throwable cause) {
        return cause;
      }
      try {
        clock.setBy(database);
      } catch (StoreFailure e) {
        log.debug("The database's clock could not be read", e); // The lease detects a lost session.
      }
    }
  }

  private void say(Problem problem) {
    if (!problem.text().equals(lastSaid)) {
      lastSaid = problem.text();
      log.atLevel(problem.kind() == Problem.Kind.FAULT ? Level.WARN : Level.INFO)
          .log(problem.text());
    }
  }

  public void stop() {
    stop.complete(new CancellationException());
  }

  /** Gives up the lock, even if the leadership has not yet ended. */
  public void resign() {
    Lease held = lease;
    if (held != null) {
      held.close();
    }
  }
}
