package dev.confirmd.store.failover;

import com.google.common.util.concurrent.ThreadFactoryBuilder;
import com.google.common.util.concurrent.Uninterruptibles;
import dev.confirmd.store.db.Database;
import dev.confirmd.store.db.StoreFailure;
import dev.confirmd.text.Show;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CompletionException;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.IntStream;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;
import org.postgresql.ds.PGSimpleDataSource;

/**
 * Chooses among the hosts in the database's URL, and makes every connection of an instance go to
 * that one server. Any thread may use it.
 *
 * <p>The driver would take the first primary that answers, for each connection by itself, and that
 * may be a former primary.
 */
public final class Primaries implements AutoCloseable {
  private static final int PROBE_PATIENCE_SECONDS = 4;

  /** A primary that has answered. */
  private record Primary(PGSimpleDataSource host, Server server, @Nullable StoredData data) {
    boolean outranks(Primary other) {
      long steps = server.timeline().stepsAfter(other.server.timeline());
      return steps != 0 ? steps > 0 : restores() > other.restores();
    }

    private int restores() {
      return data == null ? -1 : data.restores();
    }
  }

  private final List<PGSimpleDataSource> hosts;
  private final Lineage lineage;
  private final Set<Connection> open = new HashSet<>();
  private final Object choosing = new Object();
  private final ExecutorService probes =
      Executors.newCachedThreadPool(
          new ThreadFactoryBuilder().setNameFormat("database-probe").setDaemon(true).build());
  private final CountDownLatch closed = new CountDownLatch(1);
  private volatile @Nullable Primary chosen;
  private volatile List<String> others = List.of();

  /**
   * Does not connect yet.
   *
   * @param hosts one source for each host
   */
  public Primaries(List<PGSimpleDataSource> hosts, Lineage lineage) {
    this.hosts = hosts;
    this.lineage = lineage;
  }

  /** Connects to the chosen server, after choosing one if there is none. */
  public Session connect(int patienceSeconds) {
    Primary primary = chosen();
    Connection connection = connectTo(primary, patienceSeconds);
    return new Session(
        primary.server(),
        new Database(
            connection,
            () -> {
              synchronized (open) {
                open.remove(connection);
              }
              abort(connection);
            }));
  }

  /** A connection, and the server that it reaches. */
  public record Session(Server server, Database database) {}

  /**
   * For a library that opens its own connections. They too are checked to reach the chosen server.
   */
  public DataSource dataSource(int patienceSeconds) {
    Primary primary = chosen();
    return new PGSimpleDataSource() {
      @Override
      public Connection getConnection() throws SQLException {
        try {
          return connectTo(primary, patienceSeconds);
        } catch (StoreFailure e) {
          throw new SQLException(e.getMessage(), e);
        }
      }
    };
  }

  private Connection connectTo(Primary primary, int patienceSeconds) {
    Connection connection = Database.connect(primary.host());
    Database check = new Database(connection, () -> abort(connection));
    try {
      check.waitAtMost(patienceSeconds);
      boolean same = Server.behind(check).equals(primary.server());
      synchronized (open) {
        if (!same || !primary.equals(chosen)) {
          throw failure("another server now answers at " + nameOf(primary.host()));
        }
        open.add(connection);
      }
      return connection;
    } catch (StoreFailure e) {
      check.close();
      throw e;
    }
  }

  private Primary chosen() {
    synchronized (choosing) {
      Primary primary = Objects.requireNonNullElseGet(chosen, this::choose);
      chosen = primary;
      return primary;
    }
  }

  /** Asks every host, and takes the newest primary that the lineage allows. */
  private Primary choose() {
    List<Primary> allowed = new ArrayList<>();
    Deque<StoreFailure> failures = new ArrayDeque<>();
    for (CompletableFuture<Primary> probe : probeAll()) {
      try {
        Primary found = probe.join();
        lineage
            .objectionTo(found.server().timeline(), found.data())
            .ifPresentOrElse(
                objection -> failures.addFirst(failure(nameOf(found.host()) + " " + objection)),
                () -> allowed.add(found));
      } catch (CompletionException e) {
        if (!(e.getCause() instanceof StoreFailure failure)) {
          throw e;
        }
        // A host that is down or is a replica explains less than one that has refused us.
        if (failure.sqlState().equals(StoreFailure.UNREACHABLE)) {
          failures.addLast(failure);
        } else {
          failures.addFirst(failure);
        }
      }
    }
    Primary newest =
        allowed.stream()
            .reduce((best, next) -> next.outranks(best) ? next : best)
            .orElseThrow(failures::getFirst);
    var unused = lineage.isSupersededBy(newest.server().timeline(), newest.data());
    return newest;
  }

  /**
   * From now on, asks every host at this interval, and leaves the chosen server once another has
   * superseded it.
   */
  public void watch(Duration interval) {
    probes.execute(
        () -> {
          while (!Uninterruptibles.awaitUninterruptibly(closed, interval)) {
            lookForNewer();
          }
        });
  }

  private void lookForNewer() {
    Primary current = chosen;
    if (current == null) {
      return;
    }
    List<CompletableFuture<Optional<String>>> answers =
        probeAll().stream()
            .map(
                probe ->
                    probe
                        .thenApply(found -> compare(current, found))
                        .exceptionally(silent -> Optional.empty()))
            .toList();
    others = answers.stream().flatMap(answer -> answer.join().stream()).toList();
  }

  /**
   * Leaves the current server if the one that was found has superseded it. Otherwise returns the
   * found host's name, if it is another server.
   */
  private Optional<String> compare(Primary current, Primary found) {
    if (found.server().equals(current.server())) {
      return Optional.empty();
    }
    if (lineage.isSupersededBy(found.server().timeline(), found.data())) {
      leave(current);
      return Optional.empty();
    }
    return Optional.of(nameOf(found.host())).filter(unused -> !found.host().equals(current.host()));
  }

  /** The hosts other than the chosen one that were primaries when {@link #watch} last asked. */
  public List<String> others() {
    return others;
  }

  /** Asks every host, and says in a line each what it is. */
  public List<String> describe() {
    Server used = chosen().server();
    List<CompletableFuture<Primary>> answers = probeAll();
    return IntStream.range(0, hosts.size())
        .mapToObj(
            i ->
                nameOf(hosts.get(i))
                    + ": "
                    + answers
                        .get(i)
                        .thenApply(found -> describe(found, used))
                        .exceptionally(Primaries::describe)
                        .join())
        .toList();
  }

  private static String describe(Primary found, Server used) {
    if (!found.server().equals(used)) {
      return "WARNING: a former primary that still takes writes";
    }
    return used.timeline().equals(Timeline.UNKNOWN)
        ? "the primary. WARNING: it does not show its timeline, so only an instance that has seen the lost commits can notice a failover"
        : "the primary, on timeline " + used.timeline().number();
  }

  /** The driver refuses a replica, and says so only in its message. */
  private static String describe(Throwable failure) {
    return Show.cause(failure).contains("targetServerType")
        ? "a replica"
        : "WARNING: not reached (" + Show.cause(failure) + ")";
  }

  private List<CompletableFuture<Primary>> probeAll() {
    return hosts.stream()
        .map(host -> CompletableFuture.supplyAsync(() -> probe(host), probes))
        .toList();
  }

  private static Primary probe(PGSimpleDataSource host) {
    Connection connection = Database.connect(host);
    try (Database database = new Database(connection, connection::close)) {
      database.waitAtMost(PROBE_PATIENCE_SECONDS);
      return new Primary(host, Server.behind(database), StoredData.in(database).orElse(null));
    }
  }

  /** Ends every connection to the chosen server, so that the next connection chooses afresh. */
  public void leave() {
    Primary current = chosen;
    if (current != null) {
      leave(current);
    }
  }

  private void leave(Primary primary) {
    synchronized (open) {
      if (primary.equals(chosen)) {
        chosen = null;
        open.forEach(Primaries::abort);
        open.clear();
      }
    }
  }

  /** Dropping the socket never waits, even for a statement that hangs on another thread. */
  private static void abort(Connection connection) {
    try {
      connection.abort(Runnable::run);
    } catch (SQLException e) {
      throw new StoreFailure(e);
    }
  }

  private static String nameOf(PGSimpleDataSource host) {
    return host.getServerNames()[0] + ":" + host.getPortNumbers()[0];
  }

  private static StoreFailure failure(String why) {
    return new StoreFailure(new SQLException(why));
  }

  /** Stops watching the hosts. The connections that are open stay open. */
  @Override
  public void close() {
    closed.countDown();
  }
}
