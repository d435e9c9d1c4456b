package dev.confirmd.app.cli;

import dev.confirmd.app.config.ConfigReader;
import dev.confirmd.app.config.Environment;
import dev.confirmd.app.config.LogSettings;
import dev.confirmd.app.config.Storage;
import dev.confirmd.store.Backup;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Parse;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.concurrent.Callable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** Copies the database. */
@Command(
    name = "backup",
    description =
        "Copy the SQLite database as it is at one instant, while the daemon runs or not. To restore, put the copy in an empty data folder as confirmd.db.",
    sortOptions = false,
    footer = {"", "Example: confirmd backup --config confirmd.yaml /backups/monday.db"})
final class BackupCommand implements Callable<Integer> {
  @Spec CommandSpec spec;
  @Mixin DataOptions data;

  @Parameters(paramLabel = "TARGET", description = "The file to write. It must not exist.")
  String target;

  @Override
  public Integer call() throws IOException {
    Storage storage = ConfigReader.storage(data.configFile(), data.dataDir, Environment.current());
    if (storage.database() != null) {
      throw new BadInput(
          "the data is in PostgreSQL, and this command copies SQLite's: use pg_dump, as docs/how-to/standby.md says");
    }
    Path file = Parse.named("TARGET", target, Parse::path);
    Logging.start(LogSettings.DEFAULTS);
    Backup.write(storage.dataDir(), file);
    spec.commandLine().getOut().println("Wrote " + file + " (" + Files.size(file) + " bytes)");
    return 0;
  }
}
