package dev.confirmd.store;

import static java.util.Objects.requireNonNull;

import dev.confirmd.store.db.Database;
import dev.confirmd.store.db.Sqlite;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Show;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;

/** Copies a database as it was at one instant, whether or not a daemon is writing to it. */
public final class Backup {
  private Backup() {}

  /** Writes the backup. The target file appears complete or not at all, and an existing file is never overwritten. */
  public static void write(Path dataFolder, Path target) throws IOException {
    Path source = DataFolder.existingDatabaseIn(dataFolder);
    if (Files.exists(target)) {
      throw new BadInput(target + " exists already: name a new file");
    }

    Path partial;
    try {
      partial =
          Files.createTempFile(
              requireNonNull(target.toAbsolutePath().getParent()), ".confirmd-", ".partial");
    } catch (IOException e) {
      throw new BadInput(
          "cannot write " + target + " (" + Show.cause(e) + "): name a file in a writable folder");
    }
    try {
      try (Database original = Sqlite.reader(source)) {
        original.sql("VACUUM INTO :file").bind("file", partial.toString()).run();
      }
      try (Database copy = new Database(Sqlite.asItIs(partial))) {
        copy.execute("UPDATE daemon_state SET is_backup = TRUE");
      }
      Files.move(partial, target);
    } finally {
      Files.deleteIfExists(partial);
    }
  }
}
