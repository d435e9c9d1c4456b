package dev.confirmd.app.cli;

import dev.confirmd.text.BadInput;
import dev.confirmd.text.Parse;
import dev.confirmd.text.Show;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Locale;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that choose the output format. */
final class ReportOptions {
  @Option(names = "--json", description = "Print JSON.")
  boolean json;

  @Option(names = "--svg", paramLabel = "FILE", description = "Also draw a chart in this file.")
  @Nullable String svg;

  /** Writes the chart, if one is asked for. It replaces an earlier chart, but no other file. */
  void draw(Supplier<Chart> chart) {
    if (svg == null) {
      return;
    }
    Path file = Parse.named("--svg", svg, Parse::path);
    try {
      if (Files.isRegularFile(file)
          && Files.size(file) > 0
          && !svg.toLowerCase(Locale.ROOT).endsWith(".svg")) {
        throw new BadInput(
            "--svg: " + file + " exists, and is no chart: name a file that ends in .svg");
      }
      Files.writeString(file, chart.get().toSvg());
    } catch (IOException e) {
      throw new BadInput(
          "--svg: cannot write "
              + file
              + " ("
              + Show.cause(e)
              + "): name a file in a writable folder");
    }
  }
}
