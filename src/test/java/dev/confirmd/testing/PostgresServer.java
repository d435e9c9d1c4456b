package dev.confirmd.testing;

import com.google.common.base.Suppliers;
import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import dev.confirmd.store.PostgresSettings;
import dev.confirmd.text.Secret;
import io.zonky.test.db.postgres.embedded.EmbeddedPostgres;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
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
    return "jdbc:postgresql://127.0.0.1:" + port + "/" + database;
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

  /** Stops it, and keeps its data. */
  @Override
  public void close() throws IOException {
    server.close();
  }
}
