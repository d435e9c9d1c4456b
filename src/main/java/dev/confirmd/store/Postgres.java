package dev.confirmd.store;

import com.google.common.base.Throwables;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.store.db.Database;
import dev.confirmd.store.db.Schema;
import dev.confirmd.store.db.StoreFailure;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Show;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.flywaydb.core.api.FlywayException;
import org.jspecify.annotations.Nullable;
import org.postgresql.Driver;
import org.postgresql.ds.PGSimpleDataSource;

/**
 * Everything that is particular to PostgreSQL, and the election of a leader in it. One thread uses it.
 *
 * <p>The leader is whoever holds an advisory lock. The session that holds it is also the only one that writes, and is never reopened. That is the fence: the lock passes on only when that session has ended, and an ended session commits nothing. A leader that freezes or is cut off keeps its session, so a standby terminates a session that has been silent for too long.
 */
public final class Postgres implements AutoCloseable {
  static final Duration SILENCE = Duration.ofSeconds(8);

  /** Held, because the logging system forgets the level of a logger that no one holds. */
  private static final java.util.logging.Logger DRIVER_LOG =
      java.util.logging.Logger.getLogger("org.postgresql");

  static {
    DRIVER_LOG.setLevel(java.util.logging.Level.OFF); // It would print URLs, passwords and all.
  }

  /** The advisory lock's first key. The second is the schema's oid, so that each schema has its own leader. */
  private static final int LOCK = 0x636f6e66;

  private static final String SCHEMA =
      "(SELECT oid FROM pg_namespace WHERE nspname = current_schema())";
  private static final String HOLDER =
      """
      FROM pg_locks l JOIN pg_stat_activity a USING (pid)
      WHERE l.locktype = 'advisory' AND l.granted AND l.classid = %s AND l.objid = %s AND l.objsubid = 2
        AND a.datname = current_database()
      """
          .formatted(LOCK, SCHEMA);

  private static final String UNREACHABLE = "08001";

  /** A wrong user, password or database, or a missing privilege. */
  private static final Pattern REFUSALS = Pattern.compile("28...|3D000|42501|08004");

  // How long an answer may take. A leader's first queries read whole tables.
  private static final int WRITER_PATIENCE_SECONDS = 30;
  private static final int READER_PATIENCE_SECONDS = 10;
  private static final int CANDIDATE_PATIENCE_SECONDS = 4;

  private static final Duration LONGEST_CLOCK_READING = Duration.ofMillis(250);

  private final PostgresSettings settings;
  private final Network network;
  private final PGSimpleDataSource source = new PGSimpleDataSource();
  private volatile @Nullable Database candidate;

  /** Configures the data source, without connecting yet. */
  public Postgres(PostgresSettings settings, Network network) {
    this.settings = settings;
    this.network = network;
    source.setApplicationName("confirmd");
    source.setConnectTimeout(3);
    source.setLoginTimeout(4);
    source.setSocketTimeout(WRITER_PATIENCE_SECONDS);
    source.setTcpKeepAlive(true);
    source.setTargetServerType("primary");
    source.setLogServerErrorDetail(false);
    source.setUrl(settings.url().reveal());
    if (settings.user() != null) {
      source.setUser(settings.user());
    }
    if (settings.password() != null) {
      source.setPassword(settings.password().reveal());
    }
  }

  /** Runs the work of a one-off command, and turns a database failure into an exception that explains it. */
  public static <T> T use(PostgresSettings settings, Network network, Function<Postgres, T> work) {
    Postgres database = new Postgres(settings, network);
    try (database) {
      return work.apply(database);
    } catch (StoreFailure e) {
      throw database.explain(e);
    }
  }

  static boolean takes(String url) {
    return Driver.parseURL(url, null) != null;
  }

  /** Turns a failure into an exception that explains it, which is a {@link BadInput} if only the operator can fix the cause. */
  public RuntimeException explain(StoreFailure failure) {
    String what = "cannot use the database " + settings + " (" + Show.cause(failure) + ")";
    String state =
        failure.getCause() instanceof SQLException cause
            ? Objects.toString(cause.getSQLState())
            : "";
    if (Show.cause(failure).contains("SSL root certificate")) {
      return new BadInput(
          what + ": add &sslrootcert=FILE to the url, with the certificate of the server's CA");
    }
    if (REFUSALS.matcher(state).matches()) {
      return new BadInput(
          what + ": check the url, user and password under database, and that the user owns it");
    }
    return new IllegalStateException(
        what
            + (state.equals(UNREACHABLE) ? ": check that a primary PostgreSQL listens there" : ""));
  }

  public StoreReader reader() {
    return new StoreReader(
        () ->
            connect(
                READER_PATIENCE_SECONDS,
                "SET SESSION CHARACTERISTICS AS TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY"),
        network);
  }

  /**
   * Whether a daemon has used the database.
   *
   * @throws BadInput if this daemon must not use it
   */
  public boolean isInUse() {
    return ask(
        database -> {
          if (database.number(
                  "SELECT COUNT(*) FROM "
                      + SCHEMA
                      + " AS own WHERE current_setting('server_encoding') = 'UTF8' AND has_schema_privilege(oid, 'CREATE')")
              == 0) {
            throw new BadInput(
                settings
                    + " is not the user's own, or is not in UTF8: make it with createdb --encoding=UTF8 --owner=USER");
          }
          return database
                      .sql(
                          "SELECT COUNT(*) FROM pg_tables WHERE schemaname = current_schema() AND tablename = :name")
                      .bind("name", Schema.HISTORY)
                      .number()
                  > 0
              && Schema.requireUsable(database, settings, network);
        });
  }

  /** Refuses to start this database afresh beside data that has yet to be brought over. */
  public static void requireNoSqliteIn(Path dataFolder) {
    if (DataFolder.hasDatabase(dataFolder)) {
      throw new BadInput(
          "the PostgreSQL database is empty, but "
              + dataFolder
              + " has SQLite data: bring it over with copy-store, or choose another data_dir to start afresh");
    }
  }

  /** How far the server's clock is ahead of this one. */
  public Duration clockAheadOf(InstantSource own) {
    return ask(
        database -> {
          for (int attempt = 0; attempt < 10; attempt++) {
            Instant before = own.instant();
            Instant server =
                Instant.ofEpochMilli(
                    database.number(
                        "SELECT CAST(1000 * EXTRACT(EPOCH FROM clock_timestamp()) AS BIGINT)"));
            if (Duration.between(before, own.instant()).compareTo(LONGEST_CLOCK_READING) < 0) {
              return Duration.ofMillis(server.toEpochMilli() - before.toEpochMilli());
            }
          }
          throw new StoreFailure(
              new SQLException("it is too slow to answer for its clock to be read"));
        });
  }

  /** Terminates the leader's session if the server has heard nothing from it for {@link #SILENCE}. Returns whether it did. */
  public boolean deposeSilentLeader() {
    return ask(
        database ->
            database.number(
                    "SELECT COUNT(pg_terminate_backend(pid)) "
                        + HOLDER
                        + " AND a.wait_event_type = 'Client' AND a.state_change < clock_timestamp() - interval '%s seconds'"
                            .formatted(SILENCE.toSeconds()))
                > 0);
  }

  /** Takes the lock if it is free, and then makes or migrates the tables. */
  public Optional<Lease> lead() {
    Optional<Database> locked =
        ask(
            database ->
                database.number(
                            "SELECT CAST(pg_try_advisory_lock(%s, CAST(%s AS INTEGER)) AS INTEGER)"
                                .formatted(LOCK, SCHEMA))
                        == 1
                    ? Optional.of(database)
                    : Optional.empty());
    if (locked.isEmpty()) {
      return Optional.empty();
    }
    Lease lease = new Lease(locked.get(), network);
    try {
      // Asked again, since another leader may have come and gone.
      boolean current = isInUse() && Schema.versionOf(lease.database) == Schema.VERSION;
      candidate = null;
      lease.database.waitAtMost(WRITER_PATIENCE_SECONDS);
      if (!current) {
        Schema.migrate(source);
      }
      return Optional.of(lease);
    } catch (RuntimeException e) {
      lease.close();
      close();
      throw e instanceof FlywayException ? migrationFailure(e) : e;
    }
  }

  private RuntimeException migrationFailure(RuntimeException failure) {
    return Throwables.getCausalChain(failure).stream()
        .filter(SQLException.class::isInstance)
        .<RuntimeException>map(cause -> new StoreFailure((SQLException) cause))
        .findFirst()
        .orElseGet(
            () ->
                new BadInput(
                    "cannot make confirmd's tables in "
                        + settings
                        + " ("
                        + Show.cause(failure)
                        + "): give it an empty database of its own"));
  }

  /** Runs a query on the session that competes for the lock. That session is reopened after a failure. */
  private <T> T ask(Function<Database, T> question) {
    Database session =
        Objects.requireNonNullElseGet(
            candidate,
            () ->
                connect(
                    CANDIDATE_PATIENCE_SECONDS,
                    "SELECT set_config('synchronous_commit', 'on', FALSE) WHERE current_setting('synchronous_commit') = 'off'"));
    candidate = session;
    try {
      return question.apply(session);
    } catch (StoreFailure e) {
      close();
      throw e;
    }
  }

  private Database connect(int patienceSeconds, String setUp) {
    Connection connection = Database.connect(source);
    // Dropping the socket never waits, even for a statement that hangs on another thread.
    Database database = new Database(connection, () -> connection.abort(Runnable::run));
    try {
      database.waitAtMost(patienceSeconds);
      // Every query has an index. Forbid sequential scans, or a plan that was cached while a table
      // was small would still be used once it is large.
      database.once("SET enable_seqscan = off; SET jit = off; " + setUp);
      return database;
    } catch (StoreFailure e) {
      database.close();
      throw e;
    }
  }

  /** Closes the session that competes for the lock. A lease that was already granted stays open. */
  @Override
  public void close() {
    Database session = candidate;
    candidate = null;
    if (session != null) {
      session.close();
    }
  }
}
