package dev.confirmd.app.leader;

import com.google.common.base.Throwables;
import dev.confirmd.app.config.Config;
import dev.confirmd.engine.commands.WatchRegistry;
import dev.confirmd.store.Lease;
import dev.confirmd.store.Postgres;
import dev.confirmd.store.StoreReader;
import dev.confirmd.store.db.StoreFailure;
import dev.confirmd.store.failover.Lineage;
import dev.confirmd.store.failover.Server;
import dev.confirmd.store.failover.StoredData;
import dev.confirmd.store.failover.Timeline;
import dev.confirmd.store.tables.Rollback;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Problem;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CancellationException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;

/**
 * Leads whenever the shared database's lock is free, and stands by while it is not. A failure of
 * the database ends only the leadership. Any other failure ends the daemon, as it does on SQLite.
 */
public final class Election implements Runnable {
  private static final Logger log = LoggerFactory.getLogger(Election.class);
  private static final Duration ROUND = Duration.ofMillis(250);

  /** How often a leader reads the database's clock and checks its own session. */
  private static final Duration LEADER_ROUND = Duration.ofSeconds(2);

  /** The wait after a failure. It also lets another instance try first. */
  private static final Duration PAUSE = Duration.ofSeconds(1);

  /**
   * After a promotion, the last leader has this long to notice it and take the lead, since it knows
   * best what was lost, if anything.
   */
  private static final Duration LAST_LEADERS_TURN = Postgres.WATCH_EVERY.multipliedBy(2);

  private static final Problem STANDBY = Problem.passing("Standing by: another instance leads");
  private static final Problem TAKING_OVER = Problem.passing("Taking the lead");
  private static final Problem EMPTY =
      Problem.passing("Waiting for the leader to set up the database");
  private static final Problem PROMOTED =
      Problem.passing("The database has failed over. Waiting a few seconds for the last leader");
  private static final Problem WIPED =
      Problem.fault(
          "The database had data, and is now empty. Stop every instance, restore it, and start them again");
  private static final Problem DEPOSING =
      Problem.fault("The leader has gone silent. Ending its session");
  private static final Problem ABANDONED =
      Problem.fault("A connection that this instance has given up still holds the lock. Ending it");
  private static final Problem UNNOTICED_LOSS =
      Problem.fault(
          "The database has lost commits, and the leader has not noticed. Taking the lead from it");
  private static final Problem NO_REPLICA =
      Problem.fault(
          "Giving no verdicts: PostgreSQL commits nothing, because its synchronous replica does not answer. Bring the replica back, or take it out of synchronous_standby_names and do not promote it");

  private final Config config;
  private final Postgres database;
  private final Lineage lineage;
  private final StoreReader reader;
  private final Role role;
  private final DatabaseClock clock;
  private final Leadership.Factory leaderships;
  private final Runnable eventsCommitted;
  private final Backoff backoff = new Backoff();
  private final CompletableFuture<Throwable> stop = new CompletableFuture<>();
  private final CompletableFuture<Boolean> firstRound = new CompletableFuture<>();
  private volatile @Nullable Lease lease;
  private Lineage.@Nullable Term lastTerm;
  private @Nullable Long dataId;
  private @Nullable Timeline timeline;
  private long timelineFoundAt;
  private long lastSequence;
  private String lastSaid = "";

  /**
   * Makes an election that has not started.
   *
   * @param clock the clock by which each leadership must date its blocks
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
    this.lineage = database.lineage();
    this.reader = reader;
    this.role = role;
    this.clock = clock;
    this.leaderships = leaderships;
    this.eventsCommitted = eventsCommitted;
  }

  /** Completes once the instance leads, stands by, or has found the database unreachable. */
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
        if (database.explain(e) instanceof BadInput refusal && !firstRound.isDone()) {
          throw refusal;
        }
        withdraw(problemOf(e));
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
    StoredData data = database.isInUse() ? database.data().orElse(null) : null;
    if (dataId != null && (data == null || data.id() != dataId)) {
      // This lasts until a restart, since a half-finished restore could look complete.
      withdraw(WIPED);
      stop.join();
      return;
    }
    if (data == null) {
      Postgres.requireNoSqliteIn(config.storage().dataDir());
    }
    clock.setBy(database);
    Server server = database.server();
    boolean lost = data != null && lineage.findsLossIn(server.timeline(), data);
    Optional<Problem> wait =
        backoff
            .reasonToWait(server)
            .or(
                () ->
                    Optional.of(PROMOTED)
                        .filter(unused -> isLastLeadersTurn(server.timeline(), data)))
            .or(() -> Optional.of(NO_REPLICA).filter(unused -> database.lacksSynchronousReplica()));
    Optional<Lease> won = wait.isEmpty() ? database.lead() : Optional.empty();
    if (won.isPresent()) {
      serve(won.get());
      return;
    }
    // A leader that has settled on this timeline will not look for a loss again.
    boolean mustRestore =
        lost && wait.isEmpty() && data != null && data.isSettledOn(server.timeline());
    Problem why =
        switch (database.holder()) {
          case NONE -> wait.orElse(TAKING_OVER);
          case WORKING -> mustRestore ? depose(UNNOTICED_LOSS) : data == null ? EMPTY : STANDBY;
          case AWAITING_REPLICA -> NO_REPLICA;
          case SILENT -> depose(DEPOSING);
          case ABANDONED -> depose(ABANDONED);
        };
    if (data == null) {
      withdraw(why);
    } else {
      standBy(data, why);
    }
  }

  private boolean isLastLeadersTurn(Timeline now, @Nullable StoredData data) {
    if (!now.equals(timeline)) {
      timeline = now;
      timelineFoundAt = System.nanoTime();
    }
    return data != null
        && data.hasMovedTo(now)
        && !data.markedAsBackup()
        && (lastTerm == null || lastTerm.id() != data.leaderTerm())
        && System.nanoTime() - timelineFoundAt < LAST_LEADERS_TURN.toNanos();
  }

  private Problem depose(Problem why) {
    database.deposeHolder();
    return why;
  }

  private void standBy(StoredData data, Problem why) {
    if (dataId == null) {
      // Report a conflict now, rather than at a takeover.
      WatchRegistry.requireNoConflict(
          config.watches(), reader.read(tables -> tables.watches().all()));
      dataId = data.id();
    }
    role.standBy(reader.read(tables -> tables.blocks().tip().orElseThrow()), why);
    say(why);
    if (data.size().lastSequence() != lastSequence) {
      lastSequence = data.size().lastSequence();
      eventsCommitted.run();
    }
  }

  /** Leads until told to stop. It throws if the leadership ends for any other reason. */
  private void serve(Lease won) {
    lease = won;
    withdraw(TAKING_OVER);
    long start = System.nanoTime();
    try (won;
        Leadership leadership = takeOver(won)) {
      role.lead(leadership);
      leadership.start();
      eventsCommitted.run();
      firstRound.complete(true);
      Throwable cause =
          leadUntil(won, CompletableFuture.anyOf(leadership.failure(), won.lost(), stop));
      if (!stop.isDone()) {
        log.warn("No longer the leader");
        won.close();
        Throwables.throwIfUnchecked(cause);
        throw new IllegalStateException(cause);
      }
    } catch (StoreFailure e) {
      backoff.failed(won.server(), Duration.ofNanos(System.nanoTime() - start), problemOf(e));
      throw e;
    } finally {
      lineage.grewTo(won.store().size());
    }
  }

  /** Begins a restore if the data may have lost anything, and loads the state. */
  private Leadership takeOver(Lease won) {
    Timeline on = won.server().timeline();
    if (on.equals(Timeline.UNKNOWN)) {
      log.warn(
          "PostgreSQL does not show its timeline, so confirmd may miss a failover. See docs/how-to/failover.md");
    }
    // Read again under the lock, since another leader may have come and gone.
    Optional<StoredData> before = won.data();
    Optional<Rollback> rollback = before.flatMap(data -> lineage.rollbackOf(on, data, lastTerm));
    rollback.ifPresent(
        found -> log.warn("Treating the data as a restored backup, because {}", found.cause()));
    won.takeOver(rollback);
    noteTerm(won);
    Leadership leadership = leaderships.load(won.store(), won::isHeld);
    try {
      if (before.isEmpty()) {
        won.takeOver(
            Optional.empty()); // Loading has only now made the row that records the leader.
      }
      StoredData after = won.data().orElseThrow();
      lineage.findsLossIn(on, after);
      dataId = after.id();
      return leadership;
    } catch (RuntimeException e) {
      leadership.close();
      throw e;
    }
  }

  /** Keeps up with the database's clock and settings, which may change during a leadership. */
  private Throwable leadUntil(Lease won, CompletableFuture<Object> end) {
    while (true) {
      if (end.copy().completeOnTimeout(false, LEADER_ROUND.toMillis(), TimeUnit.MILLISECONDS).join()
          instanceof Throwable cause) {
        return cause;
      }
      lineage.grewTo(won.store().size());
      try {
        clock.setBy(database);
        noteTerm(won);
        role.warnOf(database.formerPrimaries().stream().map(Election::unfenced).toList());
        boolean stalled = database.holder() == Postgres.Holder.AWAITING_REPLICA;
        role.stalledBy(stalled ? NO_REPLICA : null);
        if (stalled) {
          say(NO_REPLICA);
        }
      } catch (StoreFailure e) {
        log.debug("The database did not answer", e); // The lease decides whether the lead is lost.
      }
    }
  }

  private void noteTerm(Lease won) {
    long now = System.nanoTime();
    boolean synchronous = database.isSynchronous();
    // The question may have gone to a newer server, if the lease has just been lost.
    if (database.server().equals(won.server())) {
      lastTerm = new Lineage.Term(won.term(), synchronous, now);
    }
  }

  private static Problem unfenced(String host) {
    return Problem.fault(
        "The former PostgreSQL primary "
            + host
            + " still takes writes. Stop it, and rebuild it as a replica");
  }

  private Problem problemOf(StoreFailure failure) {
    return Problem.fault(
        "Giving no verdicts, and trying again: " + database.explain(failure).getMessage());
  }

  private void withdraw(Problem why) {
    role.withdraw(why);
    say(why);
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
