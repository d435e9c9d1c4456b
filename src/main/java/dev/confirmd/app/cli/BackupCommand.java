package dev.confirmd.app.cli;

import static java.util.Objects.requireNonNull;

import dev.confirmd.app.config.ConfigReader;
import dev.confirmd.app.config.Environment;
import dev.confirmd.app.config.LogSettings;
import dev.confirmd.app.config.Storage;
import dev.confirmd.store.Backup;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Parse;
import dev.confirmd.text.Show;
import java.io.FileDescriptor;
import java.io.FileOutputStream;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Comparator;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** Copies the database. */
@Command(
    name = "backup",
    description =
        "Copy the SQLite database as it is at one instant, while the daemon runs or not. To restore, put the copy in an empty data folder as confirmd.db.",
    sortOptions = false,
    footer = {"", "Example: confirmd backup --config confirmd.yaml /backups/"})
final class BackupCommand implements Callable<Integer> {
  private static final DateTimeFormatter DATED =
      DateTimeFormatter.ofPattern("uuuu-MM-dd'T'HHmmss'Z'", Locale.ROOT).withZone(ZoneOffset.UTC);

  private static final Pattern DATED_NAME =
      Pattern.compile("confirmd-\\d{4}-\\d\\d-\\d\\dT\\d{6}Z\\.db");

  @Spec CommandSpec spec;
  @Mixin DataOptions data;

  @Parameters(
      paramLabel = "TARGET",
      description =
          "A new file; or a folder, to write a file named by the date and time in it; or - for standard output.")
  String target;

  @Option(
      names = "--keep",
      paramLabel = "N",
      description =
          "In a folder, delete the older backups that were named by date, so that N are left.")
  @Nullable String keep;

  @Override
  public Integer call() throws IOException {
    int kept =
        keep == null
            ? Integer.MAX_VALUE
            : Parse.named("--keep", keep, text -> (int) Parse.whole(text, 1, Integer.MAX_VALUE));
    if (keep != null && !Files.isDirectory(Parse.named("TARGET", target, Parse::path))) {
      throw new BadInput("--keep needs a folder that exists as the TARGET");
    }
    Storage storage = ConfigReader.storage(data.configFile(), data.dataDir, Environment.current());
    if (storage.database() != null) {
      throw new BadInput(
          "the data is in PostgreSQL, and this command copies SQLite's: use pg_dump, as docs/how-to/standby.md says");
    }
    Logging.start(LogSettings.DEFAULTS);
    if (target.equals("-")) {
      writeToStandardOutput(storage.dataDir());
    } else {
      Path file = fileFor();
      Backup.write(storage.dataDir(), file);
      spec.commandLine().getOut().println("Wrote " + file + " (" + Files.size(file) + " bytes)");
      if (keep != null) {
        deleteOthers(file, kept - 1);
      }
    }
    try {
      Backup.markMade(storage.dataDir());
    } catch (IOException e) {
      spec.commandLine()
          .getErr()
          .println(
              "Warning: the backup is whole, but the metrics will not show it, because "
                  + storage.dataDir()
                  + " cannot be written to ("
                  + Show.cause(e)
                  + ")");
    }
    return 0;
  }

  /** Never deletes the new backup, which a wrong clock may have named as the oldest. */
  private static void deleteOthers(Path made, int spared) throws IOException {
    try (Stream<Path> files = Files.list(requireNonNull(made.getParent()))) {
      for (Path old :
          files
              .filter(
                  file ->
                      !file.equals(made) && DATED_NAME.matcher(file.toFile().getName()).matches())
              .sorted(Comparator.reverseOrder())
              .skip(spared)
              .toList()) {
        Files.delete(old);
      }
    }
  }

  private Path fileFor() {
    Path named = Parse.named("TARGET", target, Parse::path);
    if (Files.isDirectory(named)) {
      return named.resolve("confirmd-" + DATED.format(Instant.now()) + ".db");
    }
    if (target.endsWith("/")) {
      throw new BadInput("there is no folder " + named + ": make it, or mount it, first");
    }
    return named;
  }

  private static void writeToStandardOutput(Path dataFolder) {
    if (Questions.terminal().isPresent()) {
      throw new BadInput(
          "a terminal would damage the backup: redirect standard output to a file, and give docker compose exec the flag -T");
    }
    try {
      // System.out would hide a failure to write.
      Backup.write(dataFolder, new FileOutputStream(FileDescriptor.out));
    } catch (IOException e) {
      throw new IllegalStateException(
          "the backup was cut short (" + Show.cause(e) + "): check that the disk has room");
    }
  }
}
