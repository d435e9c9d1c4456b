package dev.confirmd.store;

import com.google.common.base.Throwables;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.store.db.Database;
import dev.confirmd.store.db.Schema;
import dev.confirmd.store.db.StoreFailure;
import dev.confirmd.store.failover.Lineage;
import dev.confirmd.store.failover.Primaries;
import dev.confirmd.store.failover.Server;
import dev.confirmd.store.failover.StoredData;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Show;
import java.nio.file.Path;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.flywaydb.core.api.FlywayException;
import org.jspecify.annotations.Nullable;
import org.postgresql.Driver;
import org.postgresql.ds.PGSimpleDataSource;
import org.postgresql.jdbc.PreferQueryMode;

/**
 * Everything that is particular to PostgreSQL, and the election of a leader in it. One thread uses
 * it.
 *
 * <p>The leader is whoever holds an advisory lock. The session that holds it is also the only one
 * that writes, and is never reopened. That is the fence: the lock passes on only when that session
 * has ended, and an ended session commits nothing. A leader that freezes or is cut off keeps its
 * session, so a standby terminates a session that has been silent for too long.
 */
public final class Postgres implements AutoCloseable {
  static final Duration SILENCE = Duration.ofSeconds(8);

  /** Held, because the logging system forgets the level of a logger that no one holds. */
  private static final java.util.logging.Logger DRIVER_LOG =
      java.util.logging.Logger.getLogger("org.postgresql");

  static {
    DRIVER_LOG.setLevel(java.util.logging.Level.OFF); // It would print URLs, passwords and all.
  }

  /**
   * The advisory lock's first key. The second is the schema's oid, so that each schema has its own
   * leader.
   */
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

  /** Tells one session from every other, even if the server uses its process id again. */
  private static final String SESSION = "pid || ' ' || backend_start";

  /** How often the other hosts are asked whether one has been promoted. */
  public static final Duration WATCH_EVERY = Duration.ofSeconds(5);

  /** What the session that holds the lock is doing. */
  public enum Holder {
    NONE,
    WORKING,
    /**
     * Its commit has waited for seconds for a synchronous replica. It keeps the lock even if its
     * client has gone.
     */
    AWAITING_REPLICA,
    /** The server has waited too long for its client. */
    SILENT,
    /** It is a session that this instance has given up. */
    ABANDONED
  }

  /** A wrong user, password or database, or a missing privilege. */
  private static final Pattern REFUSALS = Pattern.compile("28...|3D000|42501|08004");

  // How long an answer may take. A leader's first queries read whole tables.
  private static final int WRITER_PATIENCE_SECONDS = 30;
  private static final int READER_PATIENCE_SECONDS = 10;
  private static final int CANDIDATE_PATIENCE_SECONDS = 4;

  private static final Duration LONGEST_CLOCK_READING = Duration.ofMillis(250);

  private final PostgresSettings settings;
  private final Network network;
  private final Lineage lineage;
  private final Primaries primaries;
  private volatile Primaries.@Nullable Session candidate;
  private @Nullable Lease lastLease;
  private String lastLeaseSession = "";
  private String holderSession = "";

  private Postgres(PostgresSettings settings, Network network, Path dataFolder, boolean remembers) {
    this.settings = settings;
    this.network = network;
    String name = "postgresql-" + network.id() + "-" + settings.databaseName() + ".seen";
    this.lineage = new Lineage(dataFolder.resolve(name), remembers);
    this.primaries =
        new Primaries(
            IntStream.range(0, source(settings).getServerNames().length)
                .mapToObj(host -> sourceOfHost(settings, host))
                .toList(),
            lineage);
  }

  /**
   * Keeps what it sees in the data folder, and watches for a promotion. It does not connect yet.
   */
  public static Postgres forDaemon(PostgresSettings settings, Network network, Path dataFolder) {
    Postgres database = new Postgres(settings, network, dataFolder, true);
    database.primaries.watch(WATCH_EVERY);
    return database;
  }

  /**
   * Refuses the servers that the daemon of this data folder would refuse, and writes nothing there.
   */
  public static Postgres forCommand(PostgresSettings settings, Network network, Path dataFolder) {
    return new Postgres(settings, network, dataFolder, false);
  }

  private static PGSimpleDataSource sourceOfHost(PostgresSettings settings, int host) {
    PGSimpleDataSource source = source(settings);
    String name = source.getServerNames()[host];
    int port = source.getPortNumbers()[host];
    source.setServerNames(new String[] {name});
    source.setPortNumbers(new int[] {port});
    return source;
  }

  private static PGSimpleDataSource source(PostgresSettings settings) {
    PGSimpleDataSource source = new PGSimpleDataSource();
    source.setApplicationName("confirmd");
    source.setConnectTimeout(3);
    source.setLoginTimeout(4);
    source.setSocketTimeout(WRITER_PATIENCE_SECONDS);
    source.setTcpKeepAlive(true);
    source.setTargetServerType("primary");
    source.setLogServerErrorDetail(false);
    source.setUrl(settings.url().reveal());
    if (source.getPreferQueryMode() == PreferQueryMode.SIMPLE) {
      // Batches need the types of their parameters, which the simple protocol cannot ask for.
      source.setPreferQueryMode(PreferQueryMode.EXTENDED);
    }
    if (settings.user() != null) {
      source.setUser(settings.user());
    }
    if (settings.password() != null) {
      source.setPassword(settings.password().reveal());
    }
    return source;
  }

  /**
   * Runs the work of a one-off command, and turns a database failure into an exception that
   * explains it.
   */
  public static <T> T use(
      PostgresSettings settings, Network network, Path dataFolder, Function<Postgres, T> work) {
    Postgres database = forCommand(settings, network, dataFolder);
    try (database) {
      return work.apply(database);
    } catch (StoreFailure e) {
      throw database.explain(e);
    }
  }

  static boolean takes(String url) {
    return Driver.parseURL(url, null) != null;
  }

  /**
   * Turns a failure into an exception that explains it, which is a {@link BadInput} if only the
   * operator can fix the cause.
   */
  public RuntimeException explain(StoreFailure failure) {
    String what = "cannot use the database " + settings + " (" + Show.cause(failure) + ")";
    String state = failure.sqlState();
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
            + (state.equals(StoreFailure.UNREACHABLE)
                ? ": check that a primary PostgreSQL listens there"
                : ""));
  }

  public StoreReader reader() {
    return new StoreReader(
        () ->
            connect(
                    READER_PATIENCE_SECONDS,
                    "SET SESSION CHARACTERISTICS AS TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
                .database(),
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

  /** What the instance knows of the database's history. */
  public Lineage lineage() {
    return lineage;
  }

  /** The server that this instance uses. */
  public Server server() {
    return candidate().server();
  }

  /** Returns nothing if no daemon has used the database. */
  public Optional<StoredData> data() {
    return ask(StoredData::in);
  }

  /** Whether a commit waits for a replica. */
  public boolean isSynchronous() {
    return ask(
        database ->
            database.number(
                    "SELECT COUNT(*) WHERE current_setting('synchronous_standby_names') <> '' AND current_setting('synchronous_commit') <> 'local'")
                > 0);
  }

  /** Whether commits must wait for a replica, and none is connected. */
  public boolean lacksSynchronousReplica() {
    return isSynchronous()
        && ask(database -> database.number("SELECT COUNT(*) FROM pg_stat_replication")) == 0;
  }

  /** The other hosts in the URL that took writes when they were last asked. */
  public List<String> formerPrimaries() {
    return primaries.others();
  }

  /** Asks every host in the URL, and says in a line each what it is. */
  public List<String> describeHosts() {
    return primaries.describe();
  }

  public Holder holder() {
    String query =
        """
        SELECT %s, CASE
          WHEN a.wait_event = 'SyncRep' AND a.state_change < clock_timestamp() - interval '2 seconds' THEN 'AWAITING_REPLICA'
          WHEN a.wait_event = 'SyncRep' THEN 'WORKING'
          WHEN %s = :own THEN 'ABANDONED'
          WHEN a.wait_event_type = 'Client' AND a.state_change < clock_timestamp() - interval '%s seconds' THEN 'SILENT'
          ELSE 'WORKING' END %s
        """
            .formatted(SESSION, SESSION, SILENCE.toSeconds(), HOLDER);
    Optional<Map.Entry<String, Holder>> found =
        ask(
            database ->
                database
                    .sql(query)
                    .bind("own", isLeading() ? "" : lastLeaseSession)
                    .find(row -> Map.entry(row.getString(1), Holder.valueOf(row.getString(2)))));
    holderSession = found.map(Map.Entry::getKey).orElse("");
    return found.map(Map.Entry::getValue).orElse(Holder.NONE);
  }

  /**
   * Ends the session that {@link #holder} last described, unless it is waiting for a replica.
   * Ending that one would show its commit to readers, although a failover could still lose the
   * commit.
   */
  public void deposeHolder() {
    String end =
        "SELECT COUNT(pg_terminate_backend(pid)) %s AND %s = :session AND a.wait_event IS DISTINCT FROM 'SyncRep'"
            .formatted(HOLDER, SESSION);
    var unused = ask(database -> database.sql(end).bind("session", holderSession).number());
  }

  /** Takes the lock if it is free, and then makes or migrates the tables. */
  public Optional<Lease> lead() {
    Primaries.Session session = candidate();
    String lock =
        "SELECT CAST(pg_try_advisory_lock(%s, CAST(%s AS INTEGER)) AS INTEGER)"
            .formatted(LOCK, SCHEMA);
    if (ask(database -> database.number(lock)) == 0) {
      return Optional.empty();
    }
    Lease lease = new Lease(session, network);
    try {
      // Checked again under the lock, since another leader may have changed the schema meanwhile.
      boolean current = isInUse() && Schema.versionOf(lease.database) == Schema.VERSION;
      lastLeaseSession =
          lease
              .database
              .sql("SELECT " + SESSION + " FROM pg_stat_activity WHERE pid = pg_backend_pid()")
              .find(row -> row.getString(1))
              .orElseThrow();
      lastLease = lease;
      candidate = null;
      lease.database.waitAtMost(WRITER_PATIENCE_SECONDS);
      if (!current) {
        Schema.migrate(primaries.dataSource(WRITER_PATIENCE_SECONDS));
      }
      return Optional.of(lease);
    } catch (RuntimeException e) {
      lease.close();
      closeCandidate();
      throw e instanceof FlywayException ? migrationFailure(e) : e;
    }
  }

  private boolean isLeading() {
    return lastLease != null && !lastLease.lost().isDone();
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

  /** Runs a query on the session that stands for election. */
  private <T> T ask(Function<Database, T> question) {
    Database session = candidate().database();
    try {
      return question.apply(session);
    } catch (StoreFailure e) {
      giveUpServer();
      throw e;
    }
  }

  private Primaries.Session candidate() {
    try {
      Primaries.Session session =
          Objects.requireNonNullElseGet(
              candidate,
              () ->
                  connect(
                      CANDIDATE_PATIENCE_SECONDS,
                      "SELECT set_config('synchronous_commit', 'on', FALSE) WHERE current_setting('synchronous_commit') = 'off'"));
      candidate = session;
      return session;
    } catch (StoreFailure e) {
      giveUpServer();
      throw e;
    }
  }

  /** After a failure the server is chosen again, unless this instance still leads on it. */
  private void giveUpServer() {
    closeCandidate();
    if (!isLeading()) {
      primaries.leave();
    }
  }

  private Primaries.Session connect(int patienceSeconds, String setUp) {
    Primaries.Session session = primaries.connect(patienceSeconds);
    try {
      // Every query has its index. A plan made while a table was small would outlive its growth.
      session.database().once("SET enable_seqscan = off; SET jit = off; " + setUp);
      return session;
    } catch (StoreFailure e) {
      session.database().close();
      throw e;
    }
  }

  private void closeCandidate() {
    Primaries.Session session = candidate;
    candidate = null;
    if (session != null) {
      session.database().close();
    }
  }

  /** Does not close a lease that has been taken. */
  @Override
  public void close() {
    primaries.close();
    closeCandidate();
    lineage.save();
  }
}
