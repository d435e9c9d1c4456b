package dev.confirmd.cli;

import dev.confirmd.risk.Model;
import dev.confirmd.text.Parse;
import picocli.CommandLine.Option;

/** The option that says what is assumed of the attacker. */
final class ModelOption {
  @Option(
      names = "--model",
      paramLabel = "MODEL",
      defaultValue = "race",
      description = "race (the default), or premining for an attacker with a head start.")
  String name;

  Model model() {
    return Parse.named("--model", name, text -> Parse.choice(text, Model.values()));
  }
}
