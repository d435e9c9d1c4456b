package dev.confirmd.app.cli;

import dev.confirmd.risk.AttackerHashRate;
import dev.confirmd.risk.History;
import dev.confirmd.risk.Model;
import dev.confirmd.text.AttackerChoice;
import dev.confirmd.text.Parse;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Option;

/** The options that say what is assumed of the attacker. */
final class AttackerOptions {
  @Option(
      names = "--model",
      paramLabel = "MODEL",
      defaultValue = "race",
      description =
          "race (the default); premining for an attacker with an average head start; or history for the head start of the blocks before.")
  String model;

  @Option(
      names = "--attacker-hash-rate",
      paramLabel = "KIND",
      defaultValue = "diverted",
      description =
          "diverted (the default), from the network's own; or added, on machines that it has not seen.")
  String hashRate;

  /**
   * Parses the options.
   *
   * @param before the intervals from {@link BeforeOption}, or null if none were given
   */
  AttackerChoice choice(@Nullable History before) {
    return new AttackerChoice(
        Parse.named("--model", model, text -> Parse.choice(text, Model.values())),
        Parse.named(
            "--attacker-hash-rate",
            hashRate,
            text -> Parse.choice(text, AttackerHashRate.values())),
        before);
  }
}
