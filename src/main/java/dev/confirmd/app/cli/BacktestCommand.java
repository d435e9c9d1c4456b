package dev.confirmd.app.cli;

import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.confirmd.app.arrivals.ArrivalFile;
import dev.confirmd.risk.Arrivals;
import dev.confirmd.risk.AttackerHashRate;
import dev.confirmd.risk.Backtest;
import dev.confirmd.risk.ClockRule;
import dev.confirmd.risk.Model;
import dev.confirmd.risk.Policy;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Parse;
import dev.confirmd.text.Show;
import java.io.PrintWriter;
import java.util.List;
import java.util.Locale;
import java.util.function.BiConsumer;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;
import picocli.CommandLine.Spec;

/** Tries a policy on recorded arrivals. */
@Command(
    name = "backtest",
    description =
        "Try a policy beside a fixed count on recorded block arrivals, with one payment in every block.",
    sortOptions = false,
    footer = {"", "Example: confirmd backtest ~/.bitcoin/debug.log -q 0.1 --max-risk 0.001"})
final class BacktestCommand implements Runnable {
  private static final double INTERVAL = Model.BITCOIN_BLOCK_SECONDS;
  private static final int CHART_POINTS = 100;

  @Spec CommandSpec spec;

  @Parameters(
      paramLabel = "FILE",
      description = "Rows of height,hash,unix_ms, or a Bitcoin Core debug.log.")
  String file;

  @Mixin PolicyOptions options;

  @Option(
      names = "--clock",
      paramLabel = "CLOCK",
      defaultValue = "previous-block",
      description =
          "What the policy decides by: previous-block (the default) or first-confirmation. Risks are always judged by previous-block.")
  String clockName;

  @Option(
      names = "--against",
      paramLabel = "MODEL",
      description = "The model to measure risks by, if not the policy's own.")
  @Nullable String againstModel;

  @Option(
      names = "--against-hash-rate",
      paramLabel = "KIND",
      description = "Likewise: diverted or added.")
  @Nullable String againstHashRate;

  @Mixin ReportOptions report;

  @Override
  public void run() {
    Policy policy = options.policy();
    ClockRule clock =
        Parse.named(
            "--clock", clockName, text -> Parse.choice(text, ClockRule.values(), ClockRule::id));
    Policy against = against();
    Arrivals arrivals = ArrivalFile.read(Parse.named("FILE", file, Parse::path));
    Backtest test =
        Backtest.run(
                arrivals,
                policy,
                options.stakeSats(),
                clock,
                INTERVAL,
                against.model(),
                against.attackerHashRate())
            .orElseThrow(
                () ->
                    new BadInput(
                        file
                            + " has "
                            + Show.count(arrivals.size(), "block")
                            + ", but no run without a hole or a sync that is long enough to follow a payment until it is safe: give a longer record"));
    report.draw(() -> chart(test));
    if (report.json) {
      spec.commandLine().getOut().println(json(test, clock));
    } else {
      print(test, clock, spec.commandLine().getOut());
    }
  }

  /** The policy, with the attacker that risks are measured against. */
  private Policy against() {
    Policy against = options.policy();
    if (againstModel != null) {
      against =
          against.withModel(
              Parse.named("--against", againstModel, text -> Parse.choice(text, Model.values())));
    }
    return againstHashRate == null
        ? against
        : against.withAttackerHashRate(
            Parse.named(
                "--against-hash-rate",
                againstHashRate,
                text -> Parse.choice(text, AttackerHashRate.values())));
  }

  private void print(Backtest test, ClockRule clock, PrintWriter out) {
    out.println(options.describe() + ", by the " + clock.id() + " clock.");
    if (!against().equals(options.policy())) {
      out.println("Risks are measured against " + Show.attacker(against()) + ".");
    }
    out.println(
        "%s. Left out: %s for holes, %s for blocks from a sync, %s at the end."
            .formatted(
                Show.count(test.payments(), "payment"),
                test.leftOutForHoles(),
                test.leftOutForSync(),
                test.leftOutAtEnd()));
    out.println();
    String columns = "%-30s %12s %14s";
    BiConsumer<String, Function<Backtest.Outcome, String>> row =
        (name, figure) ->
            out.println(
                columns.formatted(name, figure.apply(test.policy()), figure.apply(test.fixed())));
    out.println(columns.formatted("", "Policy", "Counting to " + test.fixedConfirmations()));
    row.accept("Mean wait", outcome -> Show.minutes(outcome.meanWaitSeconds()));
    row.accept("Median wait", outcome -> Show.minutes(outcome.waitSeconds(0.5)));
    row.accept("Nine in ten within", outcome -> Show.minutes(outcome.waitSeconds(0.9)));
    row.accept(
        "Mean confirmations",
        outcome -> String.format(Locale.ROOT, "%.2f", outcome.meanConfirmations()));
    row.accept(
        "Released above the threshold", outcome -> Show.percent(outcome.aboveThresholdRatio()));
    row.accept("Worst risk at release", outcome -> Show.percent(outcome.worstRisk()));
    test.coverage()
        .ifPresent(
            wait -> {
              out.println();
              out.println(
                  "The forecast's median covered %s of the policy's waits, and its 90th percentile %s."
                      .formatted(
                          Show.percent(wait.withinMedianRatio()),
                          Show.percent(wait.withinP90Ratio())));
            });
  }

  private ObjectNode json(Backtest test, ClockRule clock) {
    ObjectNode json = options.toJson().put("clock", clock.id()).put("payments", test.payments());
    json.putObject("against")
        .put("model", against().model().id())
        .put("attacker_hash_rate", against().attackerHashRate().id());
    json.putObject("left_out")
        .put("holes", test.leftOutForHoles())
        .put("sync", test.leftOutForSync())
        .put("end", test.leftOutAtEnd());
    figures(json.putObject("policy"), test.policy());
    figures(json.putObject("fixed").put("confirmations", test.fixedConfirmations()), test.fixed());
    json.putNull("forecast");
    test.coverage()
        .ifPresent(
            wait ->
                json.putObject("forecast")
                    .put("median_seconds", wait.medianSeconds())
                    .put("p90_seconds", wait.p90Seconds())
                    .put("within_median_ratio", wait.withinMedianRatio())
                    .put("within_p90_ratio", wait.withinP90Ratio()));
    return json;
  }

  private static void figures(ObjectNode json, Backtest.Outcome outcome) {
    json.put("mean_wait_seconds", outcome.meanWaitSeconds())
        .put("median_wait_seconds", outcome.waitSeconds(0.5))
        .put("p90_wait_seconds", outcome.waitSeconds(0.9))
        .put("mean_confirmations", outcome.meanConfirmations())
        .put("above_threshold_ratio", outcome.aboveThresholdRatio())
        .put("worst_risk", outcome.worstRisk());
  }

  private Chart chart(Backtest test) {
    double longest = Math.max(test.policy().waitSeconds(0.995), test.fixed().waitSeconds(0.995));
    BiFunction<String, Backtest.Outcome, Chart.Line> line =
        (name, outcome) ->
            new Chart.Line(
                "%s: %s on average, %s released above the threshold"
                    .formatted(
                        name,
                        Show.minutes(outcome.meanWaitSeconds()),
                        Show.percent(outcome.aboveThresholdRatio())),
                Chart.Look.PLAIN,
                IntStream.rangeClosed(0, CHART_POINTS)
                    .mapToDouble(i -> longest * i / CHART_POINTS)
                    .mapToObj(
                        seconds ->
                            new Chart.Point(seconds / 60, 100 * outcome.shareWithin(seconds)))
                    .toList());
    return new Chart(
        "How long " + Show.count(test.payments(), "payment") + " waited",
        options.describe(),
        "Minutes since the block before the first confirmation",
        "Payments released (%)",
        List.of(
            line.apply("The policy", test.policy()),
            line.apply("Counting to " + test.fixedConfirmations(), test.fixed())));
  }
}
