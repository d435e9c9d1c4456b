package dev.confirmd.store;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.common.base.Splitter;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.text.BadInput;
import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import javax.sql.DataSource;
import org.flywaydb.core.Flyway;
import org.sqlite.SQLiteConfig;
import org.sqlite.SQLiteDataSource;

/** Everything that is particular to SQLite. */
final class Sqlite {
  private static final List<String> MIGRATIONS = List.of("V1__schema.sql");
  static final int FORMAT_VERSION = MIGRATIONS.size();

  private static final int BUSY_MILLIS = 10_000;

  /** Four times the default, since a commit's time goes by its pages rather than by its bytes. */
  private static final int PAGE_BYTES = 16_384;

  private static final int CACHE_KIB = 4_096;

  /** The log is folded into the database when there is time, or failing that at this size. */
  private static final int MAX_LOG_BYTES = 100_000_000;

  private Sqlite() {}

  static Database writer(Path file) {
    Database database = new Database(forWriting(file));
    database.number("PRAGMA wal_autocheckpoint = " + MAX_LOG_BYTES / PAGE_BYTES);
    database.number("PRAGMA journal_size_limit = " + MAX_LOG_BYTES / 10);
    return database;
  }

  static void foldLog(Database writer) {
    writer.number("PRAGMA wal_checkpoint(PASSIVE)");
  }

  /** An empty database that is gone once it is closed. */
  static Database inMemory() {
    SQLiteDataSource source = new SQLiteDataSource();
    source.setUrl("jdbc:sqlite::memory:");
    source.setEnforceForeignKeys(true);
    source.getConfig().setGetGeneratedKeys(false);
    Database database = new Database(source);
    for (String name : MIGRATIONS) {
      try (InputStream in =
          requireNonNull(Sqlite.class.getResourceAsStream("migrations/" + name))) {
        Splitter.on(";\n")
            .trimResults()
            .omitEmptyStrings()
            .split(new String(in.readAllBytes(), UTF_8))
            .forEach(database::execute);
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
    return database;
  }

  private static DataSource forWriting(Path file) {
    SQLiteConfig config = new SQLiteConfig();
    config.setCacheSize(-CACHE_KIB);
    config.setJournalMode(SQLiteConfig.JournalMode.WAL);
    config.setSynchronous(SQLiteConfig.SynchronousMode.FULL);
    config.enforceForeignKeys(true);
    config.setGetGeneratedKeys(false);
    return source(file, config);
  }

  static DataSource forReading(Path file) {
    SQLiteConfig config = new SQLiteConfig();
    config.setReadOnly(true);
    return source(file, config);
  }

  /** Leaves the journal as it is, so that a file outside WAL mode stays a single file. */
  static DataSource asItIs(Path file) {
    return source(file, new SQLiteConfig());
  }

  private static DataSource source(Path file, SQLiteConfig config) {
    config.setBusyTimeout(BUSY_MILLIS);
    SQLiteDataSource source = new SQLiteDataSource(config);
    // As a URI, because the driver would read a ? in a plain path as the start of options.
    source.setUrl("jdbc:sqlite:" + file.toAbsolutePath().toUri());
    return source;
  }

  /** Refuses, without writing to it, a database of a newer version or of another network. */
  static void requireUsable(Path file, Network network) {
    if (!Files.exists(file)) {
      return;
    }
    try (Database database = new Database(forReading(file))) {
      database.run(
          () -> {
            long version =
                database.number(
                            "SELECT COUNT(*) FROM sqlite_master WHERE name = 'flyway_schema_history'")
                        > 0
                    ? database.number(
                        "SELECT COALESCE(MAX(CAST(version AS INTEGER)), 0) FROM flyway_schema_history")
                    : 0;
            if (version > FORMAT_VERSION) {
              throw new BadInput(
                  "%s is in format %s, from a newer confirmd; this one reads up to format %s: upgrade confirmd"
                      .formatted(file, version, FORMAT_VERSION));
            }
            String own =
                version == 0
                    ? network.id()
                    : database
                        .find("SELECT network FROM daemon_state", row -> row.getString(1))
                        .orElse(network.id());
            if (!own.equals(network.id())) {
              throw new BadInput(
                  "%s holds %s data, but the network is %s: give each network its own data folder"
                      .formatted(file, own, network.id()));
            }
          });
    }
  }

  static void migrate(Path file) {
    if (!Files.exists(file)) {
      // The page size holds only if it is set before the first write.
      try (Database empty = new Database(asItIs(file))) {
        empty.execute("PRAGMA page_size = " + PAGE_BYTES);
        empty.list("PRAGMA journal_mode = WAL", row -> row.getString(1));
      }
    }
    Flyway.configure()
        .dataSource(forWriting(file))
        .locations("classpath:dev/confirmd/store/migrations")
        .failOnMissingLocations(true)
        .load()
        .migrate();
  }
}
