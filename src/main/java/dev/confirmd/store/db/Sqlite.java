package dev.confirmd.store.db;

import dev.confirmd.bitcoin.Network;
import java.nio.file.Files;
import java.nio.file.Path;
import javax.sql.DataSource;
import org.sqlite.SQLiteConfig;
import org.sqlite.SQLiteDataSource;

/** Everything that is particular to SQLite. */
public final class Sqlite {

  private static final int BUSY_MILLIS = 10_000;

  private static final int CACHE_KIB = 2_048;
  private static final int LARGE_STEP_CACHE_KIB = 32_768;

  /**
   * The write-ahead log is checkpointed when the daemon is idle, or at the latest when it reaches
   * this size.
   */
  private static final int MAX_LOG_BYTES = 100_000_000;

  private Sqlite() {}

  public static Database writer(Path file) {
    Database database = new Database(forWriting(file));
    // Ask for the page size: it is 16 KiB in a file created in data format 1, and SQLite's default
    // in any other.
    database.number(
        "PRAGMA wal_autocheckpoint = " + MAX_LOG_BYTES / database.number("PRAGMA page_size"));
    database.number("PRAGMA journal_size_limit = " + MAX_LOG_BYTES / 10);
    return database;
  }

  public static Maintenance maintenance(Database writer) {
    return new Maintenance() {
      @Override
      public void tidy() {
        writer.number("PRAGMA wal_checkpoint(PASSIVE)");
      }

      /**
       * Moves the row to the end of the table. If it shrank in place, it would leave a hole in its
       * page that no new row would fill.
       */
      @Override
      public String afterShrinking() {
        return ", rowid = (SELECT MAX(rowid) + 1 FROM events)";
      }

      @Override
      public void largeStep(boolean begins) {
        writer.once("PRAGMA cache_size = -" + (begins ? LARGE_STEP_CACHE_KIB : CACHE_KIB));
      }
    };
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

  public static Database reader(Path file) {
    SQLiteConfig config = new SQLiteConfig();
    config.setReadOnly(true);
    return new Database(source(file, config));
  }

  /** Leaves the journal as it is, so that a file outside WAL mode stays a single file. */
  public static DataSource asItIs(Path file) {
    return source(file, new SQLiteConfig());
  }

  private static DataSource source(Path file, SQLiteConfig config) {
    SqliteLibrary.load(file);
    config.setBusyTimeout(BUSY_MILLIS);
    SQLiteDataSource source = new SQLiteDataSource(config);
    // As a URI, because the driver would read a ? in a plain path as the start of options.
    source.setUrl("jdbc:sqlite:" + file.toAbsolutePath().toUri());
    return source;
  }

  /** Refuses, without writing to it, a database of a newer version or of another network. */
  public static void requireUsable(Path file, Network network) {
    if (!Files.exists(file)) {
      return;
    }
    try (Database database = reader(file)) {
      if (database
              .sql("SELECT COUNT(*) FROM sqlite_master WHERE name = :name")
              .bind("name", Schema.HISTORY)
              .number()
          > 0) {
        Schema.requireUsable(database, file, network);
      }
    }
  }

  public static void migrate(Path file) {
    Schema.migrate(forWriting(file));
  }
}
