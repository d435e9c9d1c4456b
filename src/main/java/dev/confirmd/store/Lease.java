package dev.confirmd.store;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.store.db.Database;
import dev.confirmd.store.db.Maintenance;
import dev.confirmd.store.db.StoreFailure;
import dev.confirmd.store.failover.Primaries;
import dev.confirmd.store.failover.Server;
import dev.confirmd.store.failover.StoredData;
import dev.confirmd.store.tables.Rollback;
import java.security.SecureRandom;
import java.sql.SQLException;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/**
 * The right to write to a shared database, and the heartbeat that keeps a standby from taking it.
 */
public final class Lease implements AutoCloseable {
  private static final Duration BEAT = Duration.ofMillis(500);

  /**
   * How long a heartbeat keeps the lease valid. It is shorter than the silence after which a
   * standby takes over, so the leader stands down first.
   */
  private static final Duration GOOD_FOR = Postgres.SILENCE.minusSeconds(2);

  final Database database;

  private final Server server;
  private final long term = new SecureRandom().nextLong();
  private final Store store;
  private final CompletableFuture<Throwable> lost = new CompletableFuture<>();
  private volatile long goodUntil = System.nanoTime();

  Lease(Primaries.Session session, Network network) {
    this.database = session.database();
    this.server = session.server();
    this.store = new Store(database, network, Maintenance.NONE);
    beat();
    Thread heart = new Thread(this::keepBeating, "heartbeat");
    heart.setDaemon(true);
    heart.start();
  }

  /** The store to write to. It fails permanently once the lease is lost or closed. */
  public Store store() {
    return store;
  }

  /** Whether the server has answered lately. Writes are fenced whatever this says. */
  public boolean isHeld() {
    return !lost.isDone() && System.nanoTime() - goodUntil < 0;
  }

  /** Completes, with the cause, when the session has ended. */
  public CompletableFuture<Throwable> lost() {
    return lost.copy();
  }

  public Server server() {
    return server;
  }

  /** A random id of this leadership. */
  public long term() {
    return term;
  }

  /** Returns nothing if no daemon has used the database. */
  public Optional<StoredData> data() {
    return StoredData.in(database);
  }

  /**
   * Records in the data who leads and where, together with any restore that the takeover must
   * begin.
   */
  public void takeOver(Optional<Rollback> rollback) {
    store.write(
        tables -> {
          tables.state().setLeader(server.timeline().system(), server.timeline().number(), term);
          rollback.ifPresent(tables.state()::markRolledBack);
          return true;
        });
  }

  private void keepBeating() {
    while (!lost.isDone()) {
      Uninterruptibles.sleepUninterruptibly(BEAT.toMillis(), TimeUnit.MILLISECONDS);
      beat();
    }
  }

  private void beat() {
    long sentAt = System.nanoTime();
    if (database.answers()) {
      goodUntil = sentAt + GOOD_FOR.toNanos();
    } else {
      close();
    }
  }

  @Override
  public void close() {
    lost.complete(new StoreFailure(new SQLException("the connection has ended")));
    database.close();
  }
}
