package dev.confirmd.app.cli;

import dev.confirmd.app.config.ConfigReader;
import dev.confirmd.app.config.Environment;
import dev.confirmd.app.config.LogSettings;
import dev.confirmd.app.config.Storage;
import dev.confirmd.store.Postgres;
import dev.confirmd.store.StoreReader;
import dev.confirmd.text.BadInput;
import dev.confirmd.web.export.Days;
import dev.confirmd.web.export.PaymentExport;
import java.io.IOException;
import java.io.PrintWriter;
import java.io.UncheckedIOException;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Prints the payments as CSV. */
@Command(
    name = "export",
    description = "Print the payments as CSV, for a bookkeeper, while the daemon runs or not.",
    sortOptions = false,
    footer = {
      "",
      "Example: confirmd export --config confirmd.yaml --from 2026-01-01 --to 2026-12-31 > 2026.csv"
    })
final class ExportCommand implements Callable<Integer> {
  @Spec CommandSpec spec;
  @Mixin DataOptions data;

  @Option(names = "--from", paramLabel = "DATE", description = "The first day, in UTC.")
  @Nullable String from;

  @Option(names = "--to", paramLabel = "DATE", description = "The last day, in UTC.")
  @Nullable String to;

  @Override
  public Integer call() {
    Days days = Days.parse("--", from, to);
    Storage storage = ConfigReader.storage(data.configFile(), data.dataDir, Environment.current());
    Logging.start(LogSettings.DEFAULTS);
    if (storage.database() == null) {
      return print(StoreReader.in(storage.dataDir(), storage.network()), days);
    }
    return Postgres.use(
        storage.database(),
        storage.network(),
        storage.dataDir(),
        database -> {
          if (!database.isInUse()) {
            throw new BadInput(
                "the PostgreSQL database is empty: give the --config that the daemon runs with");
          }
          return print(database.reader(), days);
        });
  }

  private int print(StoreReader reader, Days days) {
    PrintWriter out = spec.commandLine().getOut();
    try (reader) {
      reader.requireCurrentFormat();
      PaymentExport.write(reader, days, out);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    if (out.checkError()) {
      throw new IllegalStateException("the export was cut short: check that the disk has room");
    }
    return 0;
  }
}
