package dev.confirmd.store;

import dev.confirmd.store.db.PrivateFiles;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Show;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;

/**
 * The folder that holds a SQLite database and the daemon's other files. One process at a time may
 * have it.
 */
public final class DataFolder implements AutoCloseable {

  private static final String RETIRED = "copied-to-postgresql";

  private final Path path;
  private final FileChannel lock;

  private DataFolder(Path path, FileChannel lock) {
    this.path = path;
    this.lock = lock;
  }

  /** Makes the folder if need be, and locks it. */
  public static DataFolder open(Path path) {
    try {
      PrivateFiles.createFolder(path);
      FileChannel lock =
          FileChannel.open(
              path.resolve("lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
      if (!tryLock(lock)) {
        lock.close();
        throw new BadInput(
            "the data folder "
                + path
                + " is in use by another confirmd: stop that one, or choose another with --data-dir");
      }
      return new DataFolder(path, lock);
    } catch (IOException e) {
      throw unwritable(path, e);
    }
  }

  private static boolean tryLock(FileChannel lock) throws IOException {
    try {
      return lock.tryLock() != null;
    } catch (OverlappingFileLockException heldInThisProcess) {
      return false;
    }
  }

  /**
   * Writes a marker file that keeps the database from being opened again, once it has been copied
   * to PostgreSQL.
   */
  void retire() {
    try {
      Files.writeString(
          path.resolve(RETIRED),
          "confirmd.db was copied to PostgreSQL, and is out of date.\n",
          StandardOpenOption.CREATE,
          StandardOpenOption.SYNC);
    } catch (IOException e) {
      throw unwritable(path, e);
    }
  }

  void requireNotRetired() {
    requireNotRetired(path);
  }

  static void requireNotRetired(Path path) {
    if (Files.exists(path.resolve(RETIRED))) {
      throw new BadInput(
          databaseIn(path)
              + " was copied to PostgreSQL: use that, with database in the configuration. If no daemon ever ran on the copy, you may delete "
              + path.resolve(RETIRED)
              + " to go back");
    }
  }

  public static boolean hasDatabase(Path folder) {
    return Files.exists(databaseIn(folder));
  }

  static Path existingDatabaseIn(Path folder) {
    if (!hasDatabase(folder)) {
      throw new BadInput(
          "there is no database at "
              + databaseIn(folder)
              + ": give the --config or --data-dir that the daemon runs with");
    }
    return databaseIn(folder);
  }

  private static Path databaseIn(Path folder) {
    return folder.resolve("confirmd.db");
  }

  Path database() {
    return databaseIn(path);
  }

  public Path path() {
    return path;
  }

  public static BadInput unwritable(Path path, IOException cause) {
    return new BadInput(
        "cannot write to the data folder "
            + path
            + " ("
            + Show.cause(cause)
            + "): make it writable, or choose another with --data-dir");
  }

  @Override
  public void close() {
    try {
      lock.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** The size of the SQLite database and its log, in bytes. */
  public static long databaseSize(Path folder) {
    Path file = databaseIn(folder);
    return file.toFile().length() + Path.of(file + "-wal").toFile().length();
  }
}
