package dev.confirmd.app.cli;

import dev.confirmd.app.config.ConfigReader;
import dev.confirmd.app.config.Environment;
import dev.confirmd.app.config.LogSettings;
import dev.confirmd.app.config.Storage;
import dev.confirmd.store.Postgres;
import dev.confirmd.store.PostgresSettings;
import dev.confirmd.store.StoreCopy;
import dev.confirmd.text.BadInput;
import java.util.Map;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** Moves the data from SQLite to PostgreSQL. */
@Command(
    name = "copy-store",
    description =
        "Copy a stopped daemon's SQLite data into the empty PostgreSQL database that the configuration names.",
    sortOptions = false,
    footer = {"", "Example: confirmd copy-store --config confirmd.yaml"})
final class CopyStoreCommand implements Runnable {
  @Spec CommandSpec spec;

  @Mixin DataOptions data;

  @Override
  public void run() {
    Storage storage = ConfigReader.storage(data.configFile(), data.dataDir, Environment.current());
    PostgresSettings settings = storage.database();
    if (settings == null) {
      throw new BadInput(
          "the configuration names no PostgreSQL database: add database, with its url, user and password");
    }
    Logging.start(LogSettings.DEFAULTS);
    Map<String, Long> rows =
        Postgres.use(
            settings,
            storage.network(),
            storage.dataDir(),
            target -> StoreCopy.copy(storage.dataDir(), target, storage.network()));
    spec.commandLine()
        .getOut()
        .printf(
            "Copied %s payments, %s invoices, %s events and %s deliveries to %s.%n",
            rows.get("payments"),
            rows.get("invoices"),
            rows.get("events"),
            rows.get("deliveries"),
            settings);
  }
}
