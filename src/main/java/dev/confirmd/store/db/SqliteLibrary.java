package dev.confirmd.store.db;

import static java.util.Objects.requireNonNull;

import com.google.common.io.MoreFiles;
import com.google.common.io.RecursiveDeleteOption;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.sqlite.SQLiteJDBCLoader;

/**
 * Loads SQLite's native library, which its driver must first unpack into a folder. Left to itself,
 * the driver fails where the temporary folder is mounted noexec, and leaves the file there after a
 * kill.
 */
final class SqliteLibrary {
  private static final String FOLDER_PROPERTY = "org.sqlite.tmpdir";

  private static boolean loaded;

  private SqliteLibrary() {}

  /** Loads the library from the temporary folder or, failing that, from the database's folder. */
  static synchronized void load(Path database) {
    if (loaded) {
      return;
    }
    Path temporary =
        Path.of(System.getProperty(FOLDER_PROPERTY, System.getProperty("java.io.tmpdir")));
    Path own = requireNonNull(database.toAbsolutePath().getParent());
    loaded = loadIn(temporary) || loadIn(own);
    if (!loaded) {
      throw new IllegalStateException(
          "cannot load SQLite's library from %s or %s, which may be full, read-only or mounted noexec: name another folder, as with JAVA_OPTS=-D%s=FOLDER. The data is unharmed"
              .formatted(temporary, own, FOLDER_PROPERTY));
    }
  }

  private static boolean loadIn(Path parent) {
    String before = System.getProperty(FOLDER_PROPERTY);
    Path folder;
    try {
      folder = Files.createTempDirectory(parent, "confirmd-sqlite-");
    } catch (IOException unwritable) {
      return false;
    }
    try {
      System.setProperty(FOLDER_PROPERTY, folder.toString());
      return allowsPrograms(folder) && SQLiteJDBCLoader.initialize();
    } catch (Exception unusable) {
      return false;
    } finally {
      System.getProperties().compute(FOLDER_PROPERTY, (name, ours) -> before);
      remove(folder);
    }
  }

  private static boolean allowsPrograms(Path folder) throws IOException {
    Path trial = Files.createFile(folder.resolve("trial"));
    return trial.toFile().setExecutable(true) && Files.isExecutable(trial);
  }

  /** A library that is loaded needs its file no longer. */
  private static void remove(Path folder) {
    try {
      MoreFiles.deleteRecursively(folder, RecursiveDeleteOption.ALLOW_INSECURE);
    } catch (IOException inUse) {
      folder.toFile().deleteOnExit(); // Windows keeps the file locked.
    }
  }
}
