package dev.confirmd.app.cli;

import static java.util.stream.Collectors.joining;

import com.google.common.base.Splitter;
import dev.confirmd.risk.Model;
import dev.confirmd.text.AttackerChoice;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Parse;
import dev.confirmd.text.Show;
import java.io.PrintWriter;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.List;
import java.util.function.BinaryOperator;
import java.util.function.Function;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Prints the table of <i>Satoshi Risk Tables</i> for any z, by default on the paper's own grid. */
@Command(
    name = "table",
    description =
        "Print the risk, in percent, for each attacker share q and each pace r = t / (z x 10 minutes).",
    sortOptions = false,
    footer = {"", "Example: confirmd table -z 3 -q 5%%:45%%:5%% -r 0.5:2:0.25 --format markdown"})
final class TableCommand implements Runnable {
  private static final int MAX_STEPS = 1_000;
  private static final BigDecimal MAX_PACE = BigDecimal.valueOf(1_000_000);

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

  @Option(
      names = {"-q", "--attacker-share"},
      paramLabel = "RANGE",
      defaultValue = "0.02:0.26",
      description = "The attacker shares: one, or FROM:TO[:STEP]. Default: 0.02:0.26:0.02.")
  String shareRange;

  @Option(
      names = {"-r", "--pace"},
      paramLabel = "RANGE",
      defaultValue = "0.1:3.5",
      description = "The paces, likewise. Default: 0.1:3.5:0.1.")
  String paceRange;

  @Mixin AttackerOptions attackerOptions;
  @Mixin BeforeOption before;

  @Override
  public void run() {
    int z = Parse.named("-z", confirmations, text -> Parse.confirmations(text, 1));
    Format chosen = Parse.named("--format", format, text -> Parse.choice(text, Format.values()));
    AttackerChoice attacker = attackerOptions.choice(before.history());
    List<BigDecimal> shares =
        Parse.named(
            "-q",
            shareRange,
            text -> range(text, "0.02", end -> BigDecimal.valueOf(Parse.attackerShare(end))));
    List<BigDecimal> paces =
        Parse.named("-r", paceRange, text -> range(text, "0.1", TableCommand::pace));
    BinaryOperator<BigDecimal> percent =
        (r, q) -> {
          double risk =
              attacker
                  .policy(q.doubleValue())
                  .risk(
                      z,
                      r.doubleValue() * z * Model.BITCOIN_BLOCK_SECONDS,
                      Model.BITCOIN_BLOCK_SECONDS,
                      attacker.history());
          return BigDecimal.valueOf(risk).movePointRight(2).setScale(2, RoundingMode.HALF_UP);
        };
    PrintWriter out = spec.commandLine().getOut();
    if (chosen == Format.CSV) {
      out.println("z,r,q,percent");
      paces.forEach(
          r -> shares.forEach(q -> out.println(z + "," + r + "," + q + "," + percent.apply(r, q))));
      return;
    }
    out.println(
        "Risk in percent after %s (%s), by attacker share q and pace r = t / (%s x 10 minutes)"
            .formatted(
                Show.count(z, "confirmation"),
                Show.attacker(attacker.policy(shares.get(0).doubleValue())),
                z));
    out.println();
    out.println(row(chosen, "r \\ q", shares.stream()));
    if (chosen == Format.MARKDOWN) {
      out.println("|" + "---:|".repeat(shares.size() + 1));
    }
    paces.forEach(
        r -> out.println(row(chosen, r.toString(), shares.stream().map(q -> percent.apply(r, q)))));
  }

  private static String row(Format format, String first, Stream<BigDecimal> rest) {
    Stream<String> cells = Stream.concat(Stream.of(first), rest.map(BigDecimal::toPlainString));
    return format == Format.MARKDOWN
        ? cells.collect(joining(" | ", "| ", " |"))
        : cells.map("%6s"::formatted).collect(joining(" "));
  }

  private static BigDecimal pace(String text) {
    BigDecimal pace = Parse.decimal(text);
    if (pace.signum() < 0 || pace.compareTo(MAX_PACE) > 0) {
      throw new BadInput(
          Show.quoted(text)
              + " is out of range: give a pace from 0 to "
              + MAX_PACE
              + ", where 1 is a block every ten minutes");
    }
    return pace;
  }

  /** Expands a range. It uses decimal arithmetic, so that the steps land on exact values. */
  private static List<BigDecimal> range(
      String text, String defaultStep, Function<String, BigDecimal> end) {
    List<String> parts = Splitter.onPattern(":|\\.\\.").limit(3).splitToList(text);
    BigDecimal from = end.apply(parts.get(0));
    BigDecimal span = end.apply(parts.get(Math.min(1, parts.size() - 1))).subtract(from);
    BigDecimal step = Parse.decimal(parts.size() == 3 ? parts.get(2) : defaultStep);
    if (span.signum() < 0
        || step.signum() <= 0
        || span.compareTo(step.multiply(BigDecimal.valueOf(MAX_STEPS))) > 0) {
      throw new BadInput(
          Show.quoted(text)
              + " is not a range: write FROM:TO:STEP, rising, in up to "
              + MAX_STEPS
              + " steps");
    }
    return IntStream.rangeClosed(0, span.divideToIntegralValue(step).intValue())
        .mapToObj(i -> from.add(step.multiply(BigDecimal.valueOf(i))))
        .toList();
  }
}
