package dev.confirmd.cli;

import static java.util.stream.Collectors.joining;

import dev.confirmd.risk.Model;
import dev.confirmd.text.Parse;
import dev.confirmd.text.Show;
import java.io.PrintWriter;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.List;
import java.util.function.BinaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Prints the table of <i>Satoshi Risk Tables</i> for any z, on the paper's own grid. */
@Command(
    name = "table",
    description =
        "Print the risk, in percent, for each attacker share q and each pace r = t / (z x 10 minutes).",
    sortOptions = false,
    footer = {"", "Example: confirmd table -z 3 --format markdown"})
final class TableCommand implements Runnable {
  private static final List<BigDecimal> PACES = steps("0.1", 35);
  private static final List<BigDecimal> SHARES = steps("0.02", 13);

  private enum Format {
    TEXT,
    CSV,
    MARKDOWN
  }

  @Spec CommandSpec spec;

  @Option(
      names = {"-z", "--confirmations"},
      required = true,
      paramLabel = "COUNT",
      description = "The confirmations.")
  String confirmations;

  @Option(
      names = "--format",
      paramLabel = "FORMAT",
      defaultValue = "text",
      description = "text (the default), csv or markdown.")
  String format;

  @Mixin ModelOption modelOption;

  @Override
  public void run() {
    int z = Parse.named("-z", confirmations, text -> Parse.confirmations(text, 1));
    Format chosen = Parse.named("--format", format, text -> Parse.choice(text, Format.values()));
    Model model = modelOption.model();
    BinaryOperator<BigDecimal> percent =
        (r, q) -> {
          double risk =
              model.risk(z, q.doubleValue(), r.doubleValue() * z * Model.BITCOIN_BLOCK_SECONDS);
          return BigDecimal.valueOf(risk).movePointRight(2).setScale(2, RoundingMode.HALF_UP);
        };
    PrintWriter out = spec.commandLine().getOut();
    if (chosen == Format.CSV) {
      out.println("z,r,q,percent");
      PACES.forEach(
          r -> SHARES.forEach(q -> out.println(z + "," + r + "," + q + "," + percent.apply(r, q))));
      return;
    }
    out.println(
        "Risk in percent after %s (%s), by attacker share q and pace r = t / (%s x 10 minutes)"
            .formatted(Show.count(z, "confirmation"), model.id(), z));
    out.println();
    out.println(row(chosen, "r \\ q", SHARES.stream()));
    if (chosen == Format.MARKDOWN) {
      out.println("|" + "---:|".repeat(SHARES.size() + 1));
    }
    PACES.forEach(
        r -> out.println(row(chosen, r.toString(), SHARES.stream().map(q -> percent.apply(r, q)))));
  }

  private static String row(Format format, String first, Stream<BigDecimal> rest) {
    Stream<String> cells = Stream.concat(Stream.of(first), rest.map(BigDecimal::toPlainString));
    return format == Format.MARKDOWN
        ? cells.collect(joining(" | ", "| ", " |"))
        : cells.map("%6s"::formatted).collect(joining(" "));
  }

  private static List<BigDecimal> steps(String step, int count) {
    return IntStream.rangeClosed(1, count)
        .mapToObj(i -> new BigDecimal(step).multiply(BigDecimal.valueOf(i)))
        .toList();
  }
}
