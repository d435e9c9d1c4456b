package dev.confirmd.store;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.text.BadInput;
import java.nio.file.Files;
import java.nio.file.Path;
import javax.sql.DataSource;
import org.flywaydb.core.Flyway;
import org.sqlite.SQLiteConfig;
import org.sqlite.SQLiteDataSource;

/** Everything that is particular to SQLite. */
final class Sqlite {
  /** The newest migration. */
  static final int FORMAT_VERSION = 1;

  private static final int BUSY_MILLIS = 10_000;

  private Sqlite() {}

  static DataSource forWriting(Path file) {
    SQLiteConfig config = new SQLiteConfig();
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
    Flyway.configure()
        .dataSource(forWriting(file))
        .locations("classpath:dev/confirmd/store/migrations")
        .failOnMissingLocations(true)
        .load()
        .migrate();
  }
}
