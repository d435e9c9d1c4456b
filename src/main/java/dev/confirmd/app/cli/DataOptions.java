package dev.confirmd.app.cli;

import dev.confirmd.text.Parse;
import java.nio.file.Path;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that say which daemon is meant. */
final class DataOptions {
  @Option(
      names = {"-c", "--config"},
      paramLabel = "FILE",
      description =
          "The configuration, in YAML. The other options override it, or stand in for it.")
  @Nullable String file;

  @Option(
      names = "--data-dir",
      paramLabel = "FOLDER",
      description = "Where the database and the API token are kept. Default: data.")
  @Nullable String dataDir;

  @Nullable Path configFile() {
    return file == null ? null : Parse.named("--config", file, Parse::path);
  }
}
