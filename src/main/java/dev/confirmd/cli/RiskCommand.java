package dev.confirmd.cli;

import dev.confirmd.risk.Model;
import dev.confirmd.risk.TimeFree;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Parse;
import dev.confirmd.text.Show;
import java.io.PrintWriter;
import java.time.Duration;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Model.CommandSpec;
import picocli.CommandLine.Option;
import picocli.CommandLine.Spec;

/** Prints one risk. */
@Command(
    name = "risk",
    description = "Compute the chance of a double spend.",
    sortOptions = false,
    footer = {"", "Example: confirmd risk -z 3 -q 0.1 -t 25m"})
final class RiskCommand implements Runnable {
  @Spec CommandSpec spec;

  @Option(
      names = {"-z", "--confirmations"},
      required = true,
      paramLabel = "COUNT",
      description = "The confirmations.")
  String confirmations;

  @Option(
      names = {"-q", "--attacker-share"},
      required = true,
      paramLabel = "SHARE",
      description = "The attacker's share of the hash rate, as 0.1 or 10%%.")
  String share;

  @Option(
      names = {"-t", "--time"},
      paramLabel = "TIME",
      description =
          "How long they took, from the block before the first, as 90s, 25m or 1h30m. Without it, the risk from the count alone.")
  @Nullable String time;

  @Mixin ModelOption modelOption;

  @Option(
      names = "--block-interval",
      paramLabel = "TIME",
      defaultValue = "10m",
      description = "The network's mean block interval. Default: 10m.")
  String blockInterval;

  @Option(names = "--json", description = "Print JSON.")
  boolean json;

  @Override
  public void run() {
    int z = Parse.named("-z", confirmations, text -> Parse.confirmations(text, 0));
    double q = Parse.named("-q", share, Parse::attackerShare);
    Model model = modelOption.model();
    double blockSeconds =
        Parse.named("--block-interval", blockInterval, Parse::positiveDuration).toMillis() / 1000.0;
    Duration elapsed = time == null ? null : Parse.named("-t", time, Parse::duration);
    if (elapsed == null && model != Model.RACE) {
      throw new BadInput("--model " + model.id() + " needs the time: add it, as in -t 25m");
    }
    Double seconds = elapsed == null ? null : elapsed.toMillis() / 1000.0;
    double risk = seconds == null ? TimeFree.risk(z, q) : model.risk(z, q, seconds, blockSeconds);
    PrintWriter out = spec.commandLine().getOut();
    if (json) {
      out.println(
          "{\"risk\":%s,\"confirmations\":%s,\"attacker_share\":%s,\"elapsed_seconds\":%s,\"block_interval_seconds\":%s,\"model\":\"%s\"}"
              .formatted(risk, z, q, seconds, blockSeconds, model.id()));
    } else {
      out.println(
          "%s risk of a double spend after %s %s, against %s of the hash rate (%s)"
              .formatted(
                  Show.percent(risk),
                  Show.count(z, "confirmation"),
                  elapsed == null ? "in an unknown time" : "in " + Show.duration(elapsed),
                  Show.percent(q),
                  model.id()));
    }
  }
}
