package dev.confirmd.store;

import static java.util.Objects.requireNonNull;

import dev.confirmd.store.db.Database;
import dev.confirmd.store.db.Sqlite;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Show;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;

/** Copies a SQLite database as it was at one instant, whether or not a daemon is writing to it. */
public final class Backup {
  /** An empty file in the data folder, whose time of modification is that of the last backup. */
  private static final String MARKER = "last-backup";

  private Backup() {}

  /** The target appears whole or not at all, and never takes the place of another file. */
  public static void write(Path dataFolder, Path target) throws IOException {
    Path source = DataFolder.existingDatabaseIn(dataFolder);
    if (Files.exists(target)) {
      throw new BadInput(target + " exists already: name a new file, or a folder");
    }
    Path partial = partialIn(requireNonNull(target.toAbsolutePath().getParent()), target);
    try {
      copy(source, partial);
      Files.move(partial, target);
    } finally {
      Files.deleteIfExists(partial);
    }
  }

  /**
   * Writes the copy to a stream. It passes through the data folder, since a temporary folder may be
   * too small for it.
   */
  public static void write(Path dataFolder, OutputStream out) throws IOException {
    Path source = DataFolder.existingDatabaseIn(dataFolder);
    Path partial = partialIn(dataFolder, dataFolder);
    try {
      copy(source, partial);
      Files.copy(partial, out);
      out.flush();
    } finally {
      Files.deleteIfExists(partial);
    }
  }

  private static Path partialIn(Path folder, Path named) {
    try {
      return Files.createTempFile(folder, ".confirmd-", ".partial");
    } catch (IOException e) {
      throw new BadInput(
          "cannot write " + named + " (" + Show.cause(e) + "): name a file in a writable folder");
    }
  }

  private static void copy(Path source, Path partial) {
    try (Database original = Sqlite.reader(source)) {
      original.sql("VACUUM INTO :file").bind("file", partial.toString()).run();
    }
    try (Database copy = new Database(Sqlite.asItIs(partial))) {
      copy.execute("UPDATE daemon_state SET is_backup = TRUE");
    }
  }

  /**
   * Records that a backup has just been made. The marker is replaced, since another user may have
   * made the last one.
   */
  public static void markMade(Path dataFolder) throws IOException {
    Files.deleteIfExists(dataFolder.resolve(MARKER));
    Files.createFile(dataFolder.resolve(MARKER));
  }

  /** When the last backup was made, or the epoch if none is known. */
  public static Instant lastMade(Path dataFolder) {
    return Instant.ofEpochMilli(dataFolder.resolve(MARKER).toFile().lastModified());
  }
}
