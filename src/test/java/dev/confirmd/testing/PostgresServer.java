package dev.confirmd.testing;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Suppliers;
import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.store.Postgres;
import dev.confirmd.store.PostgresSettings;
import dev.confirmd.text.Secret;
import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;

/** A real PostgreSQL on loopback, which the tests start themselves. */
public final class PostgresServer implements AutoCloseable {
  private static final Supplier<PostgresServer> SHARED =
      Suppliers.memoize(PostgresServer::startShared);

  private final Path folder;
  private final int port = Ports.reserve();
  private final AtomicInteger databases = new AtomicInteger();
  private EmbeddedPostgres server;

  public PostgresServer(Path folder) throws IOException {
    this.folder = folder;
    start();
    execute("postgres", "CREATE USER confirmd");
  }

  /** A streaming replica. */
  public PostgresServer(Path folder, PostgresServer primary) throws IOException {
    this.folder = folder;
    follow(primary);
  }

  /** One for all the tests of this process. It stops when the process does. */
  public static PostgresServer shared() {
    return SHARED.get();
  }

  private static PostgresServer startShared() {
    try {
      Path folder = Path.of("target", "postgres", System.getProperty("fork", "0")).toAbsolutePath();
      if (Files.exists(folder)) {
        MoreFiles.deleteRecursively(folder, RecursiveDeleteOption.ALLOW_INSECURE);
      }
      Files.createDirectories(folder.getParent());
      return new PostgresServer(folder);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Whether the tests that can run on either engine are to run on this one. */
  public static boolean isChosen() {
    return "postgres".equals(System.getProperty("store"));
  }

  public void start() throws IOException {
    server =
        EmbeddedPostgres.builder()
            .setDataDirectory(folder)
            .setCleanDataDirectory(false)
            .setPort(port)
            .setLocaleConfig("locale", "C")
            .setServerConfig("unix_socket_directories", "''")
            .setServerConfig("wal_keep_size", "256MB")
            .setPGStartupWait(Duration.ofMinutes(1))
            .start();
  }

  /** Makes an empty database, owned by a user with no other privilege, and returns its name. */
  public String create() {
    String name = "shop" + databases.incrementAndGet();
    execute(
        "postgres",
        "CREATE DATABASE " + name + " OWNER confirmd",
        "ALTER DATABASE " + name + " SET log_min_messages = 'fatal'");
    execute(name, "ALTER SCHEMA public OWNER TO confirmd");
    return name;
  }

  public String url(String database) {
    return "jdbc:postgresql://" + address() + "/" + database;
  }

  public String address() {
    return "127.0.0.1:" + port;
  }

  public PostgresSettings settings(String database) {
    return new PostgresSettings(new Secret(url(database)), "confirmd", null);
  }

  /** The configuration's line. */
  public String yaml(String database) {
    return "database: {url: '" + url(database) + "', user: confirmd, password: hunter2}\n";
  }

  /**
   * Runs the statements as the superuser once every session has ended, and before another can
   * begin.
   */
  public void interrupt(String database, String statements) {
    execute(
        database,
        "BEGIN; LOCK flyway_schema_history; SELECT pg_terminate_backend(pid) FROM pg_stat_activity WHERE datname = current_database() AND usename = 'confirmd'; "
            + statements
            + "; COMMIT");
  }

  /** As the superuser. */
  public void execute(String database, String... statements) {
    try (Connection connection = DriverManager.getConnection(url(database), "postgres", "");
        Statement sql = connection.createStatement()) {
      for (String statement : statements) {
        sql.execute(statement);
      }
    } catch (SQLException e) {
      throw new AssertionError(e);
    }
  }

  /** Makes each commit of a block fail, with the error of a full disk. */
  public void refuseBlocks(String database) {
    execute(
        database,
        "CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE disk_full; END $$",
        "CREATE TRIGGER refuse BEFORE INSERT ON blocks EXECUTE FUNCTION refuse()");
  }

  /** As the superuser. */
  public String query(String database, String query) {
    try (Connection connection = DriverManager.getConnection(url(database), "postgres", "");
        Statement sql = connection.createStatement();
        ResultSet row = sql.executeQuery(query)) {
      return row.next() ? row.getString(1) : "";
    } catch (SQLException e) {
      throw new AssertionError(e);
    }
  }

  /**
   * Replaces the data of a stopped server by a base backup of the primary, and starts it as a
   * replica.
   */
  public final void follow(PostgresServer primary) throws IOException {
    if (Files.exists(folder)) {
      MoreFiles.deleteRecursively(folder, RecursiveDeleteOption.ALLOW_INSECURE);
    }
    // The embedded server has no pg_basebackup, so this is the manual's low-level procedure.
    try (Connection connection =
            DriverManager.getConnection(primary.url("postgres"), "postgres", "");
        Statement sql = connection.createStatement()) {
      sql.execute("SELECT pg_start_backup('replica', TRUE, FALSE)");
      copyLive(primary.folder, folder);
      try (ResultSet label =
          sql.executeQuery("SELECT labelfile FROM pg_stop_backup(FALSE, FALSE)")) {
        assertThat(label.next()).isTrue();
        Files.writeString(folder.resolve("backup_label"), label.getString(1));
      }
    } catch (SQLException e) {
      throw new AssertionError(e);
    }
    Files.createFile(folder.resolve("standby.signal"));
    Files.writeString(
        folder.resolve("postgresql.auto.conf"),
        "primary_conninfo = 'host=127.0.0.1 user=postgres port=" + primary.port + "'\n");
    start();
    primary.awaitReplicas("state = 'streaming'", 1);
  }

  private static void copyLive(Path from, Path to) throws IOException {
    Files.createDirectory(
        to, PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rwx------")));
    try (DirectoryStream<Path> entries = Files.newDirectoryStream(from)) {
      for (Path entry : entries) {
        String name = entry.getFileName().toString();
        if (Files.isDirectory(entry)) {
          copyLive(entry, to.resolve(name));
        } else if (!name.matches("postmaster\\..*|epg-lock|backup_label.*|\\p{XDigit}{24}.*")) {
          try {
            Files.copy(entry, to.resolve(name));
          } catch (NoSuchFileException expected) {
            // The server removes files while it runs, and the replay makes up for that.
          }
        }
      }
    }
  }

  private void awaitReplicas(String condition, int count) {
    Wait.until(
        count + " replicas with " + condition,
        () ->
            query("postgres", "SELECT COUNT(*) FROM pg_stat_replication WHERE " + condition)
                .equals(String.valueOf(count)));
  }

  private void set(String setting, String value) {
    execute(
        "postgres",
        "ALTER SYSTEM SET " + setting + " = '" + value + "'",
        "SELECT pg_reload_conf()");
    Wait.until(setting + " is set", () -> query("postgres", "SHOW " + setting).equals(value));
  }

  /** Makes commits wait for its one replica. */
  public void makeSynchronous() {
    set("synchronous_standby_names", "*");
    awaitReplicas("sync_state = 'sync'", 1);
  }

  /** Waits until its one replica has all that has been committed. */
  public void awaitReplica() {
    awaitReplicas(
        "flush_lsn >= '" + query("postgres", "SELECT pg_current_wal_flush_lsn()") + "'", 1);
  }

  /** Cuts a replica off, so that it lags. */
  public void stopFollowing(PostgresServer primary) {
    set("primary_conninfo", "");
    primary.awaitReplicas("TRUE", 0);
  }

  public void promote() {
    assertThat(query("postgres", "SELECT pg_promote()")).isEqualTo("t");
  }

  /** Stops it without a checkpoint, and without sending the rest of its log to a replica. */
  public void crash() throws IOException {
    String pid = Files.readAllLines(folder.resolve("postmaster.pid")).get(0);
    Programs.run("", "sh", "-c", "kill -QUIT " + pid);
    Wait.until("the server has ended", () -> !Files.exists(folder.resolve("postmaster.pid")));
    server.close();
  }

  /** Stops it, and keeps its data. */
  @Override
  public void close() throws IOException {
    server.close();
  }

  /** A client that remembers nothing of earlier servers. */
  public static Postgres client(PostgresSettings settings, Network network) {
    return Postgres.forCommand(settings, network, Path.of("target", "no-data"));
  }
}
