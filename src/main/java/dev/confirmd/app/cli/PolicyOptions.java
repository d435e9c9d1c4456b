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
      description = "The payment's amount, for --max-loss and --deter-share.")
  @Nullable String amount;

  @Option(names = "--max-loss", paramLabel = "SATS", description = "A cap on risk times amount.")
  @Nullable String maxLoss;

  @Option(
      names = "--deter-share",
      paramLabel = "SHARE",
      description =
          "Also wait until an attack on the amount would not pay a miner with this share.")
  @Nullable String deterShare;

  @Option(
      names = "--deter-margin",
      paramLabel = "FACTOR",
      description = "How many times the amount must fit into the break-even stake. Default: 5.")
  @Nullable String deterMargin;

  @Mixin BlockRewardOption blockReward;
  @Mixin AttackerOptions attacker;

  Policy policy() {
    if (deterShare == null && (amount == null) != (maxLoss == null)) {
      throw new BadInput(
          "--amount and --max-loss mean nothing apart: give both, in satoshis, or --amount with --deter-share");
    }
    if (deterShare != null && amount == null) {
      throw new BadInput("--deter-share needs --amount: give the payment's amount in satoshis");
    }
    if (deterShare == null && (deterMargin != null || blockReward.isGiven())) {
      throw new BadInput(
          "--deter-margin and --block-reward do nothing without --deter-share: add that, such as 30%");
    }
    Policy policy =
        attacker
            .choice(null)
            .policy(Parse.named("-q", share, Parse::attackerShare))
            .withMaxRisk(Parse.named("--max-risk", maxRisk, Parse::probability))
            .withMinConfirmations(
                Parse.named(
                    "--min-confirmations", minConfirmations, text -> Parse.confirmations(text, 1)));
    if (deterShare != null) {
      policy =
          policy
              .withDeterShare(Parse.named("--deter-share", deterShare, Parse::deterShare))
              .withBlockRewardSats(blockReward.sats());
    }
    if (deterMargin != null) {
      policy =
          policy.withDeterMargin(Parse.named("--deter-margin", deterMargin, Parse::deterMargin));
    }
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
    return "Safe below a risk of %s, against %s of the hash rate (%s)%s"
        .formatted(
            Show.percent(threshold()),
            Show.percent(policy().attackerShare()),
            Show.attacker(policy()),
            Show.deterrence(policy()));
  }

  ObjectNode toJson() {
    Policy policy = policy();
    ObjectNode json =
        JsonNodeFactory.instance
            .objectNode()
            .put("attacker_share", policy.attackerShare())
            .put("threshold", threshold())
            .put("min_confirmations", policy.minConfirmations())
            .put("model", policy.model().id())
            .put("attacker_hash_rate", policy.attackerHashRate().id());
    policy
        .deterShare()
        .ifPresent(
            deterred ->
                json.put("deter_share", deterred)
                    .put("deter_margin", policy.deterMargin())
                    .put("deter_confirmations", policy.confirmationsToDeter(stakeSats())));
    return json;
  }

  private static long sats(String flag, String text) {
    return Parse.named(flag, text, typed -> Parse.whole(typed, 1, Tx.MAX_SATS));
  }
}
