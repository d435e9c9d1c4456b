package dev.confirmd.store;

import static java.util.Objects.requireNonNull;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.store.db.Database;
import dev.confirmd.store.db.Schema;
import dev.confirmd.store.db.Sqlite;
import dev.confirmd.store.db.StoreFailure;
import dev.confirmd.text.BadInput;
import java.nio.file.Path;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Reads the database on a connection of its own, so that it never holds up a step. It connects when
 * it is first used, and again whenever its connection has failed.
 */
public final class StoreReader implements AutoCloseable {
  private final Supplier<Database> connect;
  private final Network network;
  private volatile @Nullable Database database;

  private volatile @Nullable StoreFailure lastFailure;

  StoreReader(Supplier<Database> connect, Network network) {
    this.connect = connect;
    this.network = network;
  }

  public static StoreReader of(DataFolder folder, Network network) {
    return new StoreReader(() -> Sqlite.reader(folder.database()), network);
  }

  /** Creates a reader without locking the folder, so that a command can run beside a daemon. */
  public static StoreReader in(Path dataFolder, Network network) {
    Path file = DataFolder.existingDatabaseIn(dataFolder);
    DataFolder.requireNotRetired(dataFolder);
    return new StoreReader(() -> Sqlite.reader(file), network);
  }

  /** Refuses data that is in another format than this version's. */
  public void requireCurrentFormat() {
    long version = read(tables -> Schema.versionOf(requireNonNull(database)));
    if (version != Schema.VERSION) {
      throw new BadInput(
          "the data is in format %s, and this confirmd has format %s: %s"
              .formatted(
                  version,
                  Schema.VERSION,
                  version < Schema.VERSION
                      ? "run the daemon once, which upgrades it"
                      : "upgrade confirmd"));
    }
  }

  /**
   * Runs the work on one consistent snapshot. The work may be run a second time after a
   * reconnection.
   */
  public <T> T read(Function<Store.Tables, T> work) {
    StoreFailure before = lastFailure;
    synchronized (this) {
      // If a read failed while this thread waited for the lock, fail at once rather than wait for
      // another timeout.
      StoreFailure meanwhile = lastFailure;
      if (meanwhile != null && !meanwhile.equals(before)) {
        throw meanwhile;
      }
      try {
        return readOrReconnect(work);
      } catch (StoreFailure e) {
        lastFailure = e;
        throw e;
      }
    }
  }

  private <T> T readOrReconnect(Function<Store.Tables, T> work) {
    boolean old = database != null;
    try {
      return attempt(work);
    } catch (StoreFailure e) {
      if (!old) {
        throw e;
      }
      return attempt(work); // The server may have restarted since the last read.
    }
  }

  private <T> T attempt(Function<Store.Tables, T> work) {
    Database open = Objects.requireNonNullElseGet(database, connect);
    database = open;
    try {
      return open.call(() -> work.apply(Store.Tables.of(open, network)));
    } catch (StoreFailure e) {
      database = null;
      open.close();
      throw e;
    }
  }

  @Override
  public void close() {
    Database open = database;
    if (open != null) {
      open.close();
    }
  }

  /** The size of a PostgreSQL database, in bytes. */
  public long sharedSize() {
    return read(
        tables -> requireNonNull(database).number("SELECT pg_database_size(current_database())"));
  }
}
