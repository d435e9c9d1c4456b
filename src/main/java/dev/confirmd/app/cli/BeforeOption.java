package dev.confirmd.app.cli;

import dev.confirmd.risk.History;
import dev.confirmd.text.Parse;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The option that gives the blocks before a payment. */
final class BeforeOption {
  @Option(
      names = "--before",
      paramLabel = "TIMES",
      description =
          "For history: the intervals between the blocks before the clock starts, oldest first, as 10m,3m,95m. Without it, history is premining.")
  @Nullable String intervals;

  @Nullable History history() {
    return intervals == null ? null : Parse.named("--before", intervals, Parse::history);
  }
}
