package dev.confirmd.app.cli;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.confirmd.bitcoin.Tx;
import dev.confirmd.risk.Policy;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Parse;
import dev.confirmd.text.Show;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;

/** The options that describe a policy, and the payment that it is tried on. */
final class PolicyOptions {
  @Option(
      names = {"-q", "--attacker-share"},
      paramLabel = "SHARE",
      defaultValue = "0.1",
      description = "The attacker's share of the hash rate. Default: 10%%.")
  String share;

  @Option(
      names = "--max-risk",
      paramLabel = "RISK",
      defaultValue = "0.001",
      description = "The risk to get below. Default: 0.1%%.")
  String maxRisk;

  @Option(
      names = "--min-confirmations",
      paramLabel = "COUNT",
      defaultValue = "1",
      description = "The count to wait for in any case.")
  String minConfirmations;

  @Option(
      names = "--amount",
      paramLabel = "SATS",
      description = "The payment's amount, for --max-loss.")
  @Nullable String amount;

  @Option(names = "--max-loss", paramLabel = "SATS", description = "A cap on risk times amount.")
  @Nullable String maxLoss;

  @Mixin AttackerOptions attacker;

  Policy policy() {
    if ((amount == null) != (maxLoss == null)) {
      throw new BadInput("--amount and --max-loss mean nothing apart: give both, in satoshis");
    }
    Policy policy =
        attacker
            .choice(null)
            .policy(Parse.named("-q", share, Parse::attackerShare))
            .withMaxRisk(Parse.named("--max-risk", maxRisk, Parse::probability))
            .withMinConfirmations(
                Parse.named(
                    "--min-confirmations", minConfirmations, text -> Parse.confirmations(text, 1)));
    return maxLoss == null ? policy : policy.withMaxLossSats(sats("--max-loss", maxLoss));
  }

  long stakeSats() {
    return amount == null ? 0 : sats("--amount", amount);
  }

  double threshold() {
    return policy().threshold(stakeSats());
  }

  /** Describes the policy in one line that is short enough for a chart's subtitle. */
  String describe() {
    return "Safe below a risk of %s, against %s of the hash rate (%s)"
        .formatted(
            Show.percent(threshold()),
            Show.percent(policy().attackerShare()),
            Show.attacker(policy()));
  }

  ObjectNode toJson() {
    Policy policy = policy();
    return JsonNodeFactory.instance
        .objectNode()
        .put("attacker_share", policy.attackerShare())
        .put("threshold", threshold())
        .put("min_confirmations", policy.minConfirmations())
        .put("model", policy.model().id())
        .put("attacker_hash_rate", policy.attackerHashRate().id());
  }

  private static long sats(String flag, String text) {
    return Parse.named(flag, text, typed -> Parse.whole(typed, 1, Tx.MAX_SATS));
  }
}
