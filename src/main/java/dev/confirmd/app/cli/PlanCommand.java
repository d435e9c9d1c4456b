package dev.confirmd.app.cli;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.confirmd.risk.Model;
import dev.confirmd.risk.Plan;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Show;
import java.io.PrintWriter;
import java.time.Duration;
import java.util.List;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Spec;

/** Prints a policy's deadlines. */
@Command(
    name = "plan",
    description =
        "Show how fast each count of confirmations must come to be safe, and the wait to expect.",
    sortOptions = false,
    footer = {"", "Example: confirmd plan -q 0.1 --max-risk 0.001 --svg plan.svg"})
final class PlanCommand implements Runnable {
  private static final double INTERVAL = Model.BITCOIN_BLOCK_SECONDS;

  @Spec CommandSpec spec;
  @Mixin PolicyOptions options;
  @Mixin BeforeOption before;
  @Mixin ReportOptions report;

  @Override
  public void run() {
    Plan plan =
        Plan.of(
                options.policy(),
                options.stakeSats(),
                INTERVAL,
                options.attacker.choice(before.history()).history())
            .orElseThrow(
                () ->
                    new BadInput(
                        "under this policy a payment could wait over 30 days: lower -q or --min-confirmations, or raise --max-risk"));
    report.draw(() -> chart(plan));
    PrintWriter out = spec.commandLine().getOut();
    if (report.json) {
      out.println(json(plan));
      return;
    }
    out.println(options.describe() + ".");
    out.println("Times run from the block before the one that holds the payment.");
    if (options.policy().deterShare().isPresent()) {
      out.println(
          "With nothing else in flight, deterrence holds this amount for "
              + Show.count(
                  options.policy().confirmationsToDeter(options.stakeSats()), "confirmation")
              + ".");
    }
    if (options.policy().model() == Model.HISTORY && before.history() == null) {
      out.println(
          "Without --before this is premining, which errs long. backtest gives the real wait.");
    }
    out.println();
    out.println("Safe at   if they take under   Share of payments");
    for (Plan.Step step : plan.steps()) {
      out.println(
          "%7s   %18s   %17s"
              .formatted(
                  step.confirmations(),
                  Show.duration(Duration.ofSeconds((long) step.deadlineSeconds())),
                  step.probability() < 1e-4 ? "under 0.01%" : Show.percent(step.probability())));
    }
    out.println();
    out.println(
        "Expected wait: %s. Half are safe within %s, and nine in ten within %s."
            .formatted(
                Show.minutes(plan.meanWaitSeconds()),
                Show.minutes(plan.forecast().medianSeconds()),
                Show.minutes(plan.forecast().p90Seconds())));
    out.println(
        "Without the time%s, %s takes %s: %s."
            .formatted(
                options.policy().model() == Model.HISTORY ? " or a head start" : "",
                options.policy().deterShare().isPresent() ? "this policy" : "that risk",
                Show.count(plan.fixedConfirmations(), "confirmation"),
                Show.minutes(plan.fixedConfirmations() * INTERVAL)));
  }

  private ObjectNode json(Plan plan) {
    ObjectNode json =
        options
            .toJson()
            .put("expected_wait_seconds", plan.meanWaitSeconds())
            .put("median_wait_seconds", plan.forecast().medianSeconds())
            .put("p90_wait_seconds", plan.forecast().p90Seconds());
    json.putObject("fixed")
        .put("confirmations", plan.fixedConfirmations())
        .put("expected_wait_seconds", plan.fixedConfirmations() * INTERVAL);
    ArrayNode steps = json.putArray("deadlines");
    plan.steps()
        .forEach(
            step ->
                steps
                    .addObject()
                    .put("confirmations", step.confirmations())
                    .put("deadline_seconds", step.deadlineSeconds())
                    .put("probability", step.probability()));
    return json;
  }

  private Chart chart(Plan plan) {
    List<Chart.Point> deadlines =
        plan.steps().stream()
            .map(step -> new Chart.Point(step.confirmations(), step.deadlineSeconds() / 60))
            .toList();
    Chart.Point last = deadlines.get(deadlines.size() - 1);
    int fixed = plan.fixedConfirmations();
    return new Chart(
        "How fast the confirmations must come",
        options.describe(),
        "Confirmations",
        "Minutes since the block before the first",
        List.of(
            new Chart.Line(
                "Safe under this line, after "
                    + Show.minutes(plan.meanWaitSeconds())
                    + " on average",
                Chart.Look.REGION,
                deadlines),
            new Chart.Line(
                "Counting to "
                    + fixed
                    + ", after "
                    + Show.minutes(fixed * INTERVAL)
                    + " on average",
                Chart.Look.PLAIN,
                List.of(new Chart.Point(fixed, 0), new Chart.Point(fixed, last.y()))),
            new Chart.Line(
                "A block every ten minutes",
                Chart.Look.DASHED,
                List.of(
                    new Chart.Point(0, 0), new Chart.Point(last.x(), last.x() * INTERVAL / 60)))));
  }
}
