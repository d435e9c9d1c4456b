package dev.confirmd.app.cli;

import dev.confirmd.text.Parse;
import dev.confirmd.text.RiskQuestion;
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

  @Mixin AttackerOptions attacker;
  @Mixin BeforeOption before;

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
    RiskQuestion question =
        new RiskQuestion(
            Parse.named("-z", confirmations, text -> Parse.confirmations(text, 0)),
            Parse.named("-q", share, Parse::attackerShare),
            time == null ? null : Parse.named("-t", time, Parse::duration),
            attacker.choice(before.history()),
            Parse.named("--block-interval", blockInterval, Parse::positiveDuration));
    spec.commandLine().getOut().println(json ? question.toJson() : question.toSentence());
  }
}
