package dev.confirmd.store.failover;

import static java.util.Objects.requireNonNull;

import dev.confirmd.store.db.PrivateFiles;
import dev.confirmd.store.tables.StoreSize;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Show;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.time.Duration;
import java.util.Properties;
import java.util.UUID;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Keeps what an instance has {@link Seen} in its data folder, across restarts. */
final class SeenFile {
  private static final Logger log = LoggerFactory.getLogger(SeenFile.class);

  /** A change of the size alone is written at most this often, since every commit makes one. */
  private static final Duration SIZE_EVERY = Duration.ofSeconds(1);

  final Path path;
  private @Nullable Seen written;
  private long writtenAt = System.nanoTime();
  private boolean warned;

  SeenFile(Path path) {
    this.path = path;
  }

  @Nullable Seen read() {
    if (!Files.exists(path)) {
      return null;
    }
    try (InputStream in = Files.newInputStream(path)) {
      Properties values = new Properties();
      values.load(in);
      ToLongFunction<String> number = key -> Long.parseLong(values.getProperty(key, "").strip());
      written =
          new Seen(
              number.applyAsLong("data"),
              new Timeline(number.applyAsLong("system"), number.applyAsLong("timeline")),
              new Timeline(number.applyAsLong("data_system"), number.applyAsLong("data_timeline")),
              Math.toIntExact(number.applyAsLong("restores")),
              new StoreSize(
                  number.applyAsLong("sequence"),
                  number.applyAsLong("invoices"),
                  number.applyAsLong("addresses"),
                  number.applyAsLong("skips"),
                  number.applyAsLong("commits")),
              number.applyAsLong("loss_found") != 0);
      return written;
    } catch (IOException | IllegalArgumentException | ArithmeticException e) {
      throw new BadInput(
          "cannot read "
              + path
              + " ("
              + Show.cause(e)
              + "), which names the newest PostgreSQL primary: check its permissions. If it is damaged, make sure that no former primary is running, and delete it");
    }
  }

  /**
   * Writes the file, if it is out of date. A failure only brings a warning, because an instance may
   * have no folder that it can write to.
   *
   * @param atOnce whether even a change of the size must not wait
   */
  void write(Seen seen, boolean atOnce) {
    boolean mayWait =
        !atOnce
            && written != null
            && written.withSize(seen.size()).equals(seen)
            && System.nanoTime() - writtenAt < SIZE_EVERY.toNanos();
    if (mayWait || seen.equals(written)) {
      return;
    }
    written = seen;
    writtenAt = System.nanoTime();
    try {
      replaceWith(
          """
          # The newest PostgreSQL primary that confirmd has seen. It refuses an older one.
          system=%s
          timeline=%s
          data=%s
          data_system=%s
          data_timeline=%s
          restores=%s
          sequence=%s
          invoices=%s
          addresses=%s
          skips=%s
          commits=%s
          loss_found=%s
          """
              .formatted(
                  seen.newest().system(),
                  seen.newest().number(),
                  seen.dataId(),
                  seen.dataTimeline().system(),
                  seen.dataTimeline().number(),
                  seen.restores(),
                  seen.size().lastSequence(),
                  seen.size().invoices(),
                  seen.size().addresses(),
                  seen.size().skips(),
                  seen.size().commits(),
                  seen.lossFound() ? 1 : 0));
      warned = false;
    } catch (IOException e) {
      if (!warned) {
        log.warn(
            "Cannot write {} ({}). After a restart, this instance will not know which PostgreSQL primary was the newest: give it a data_dir that it can write to",
            path,
            Show.cause(e));
      }
      warned = true;
    }
  }

  private void replaceWith(String text) throws IOException {
    Path folder = requireNonNull(path.toAbsolutePath().getParent());
    PrivateFiles.createFolder(folder);
    // Not a temporary file, which only its owner could read. Commands may run as another user.
    Path partial = folder.resolve(".confirmd-" + UUID.randomUUID() + ".partial");
    try {
      Files.writeString(partial, text, StandardOpenOption.CREATE_NEW, StandardOpenOption.SYNC);
      Files.move(partial, path, StandardCopyOption.ATOMIC_MOVE);
    } finally {
      Files.deleteIfExists(partial);
    }
  }
}
