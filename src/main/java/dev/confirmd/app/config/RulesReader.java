package dev.confirmd.app.config;

import dev.confirmd.bitcoin.Tx;
import dev.confirmd.ledger.payment.PaymentRules;
import dev.confirmd.risk.AttackerHashRate;
import dev.confirmd.risk.ClockRule;
import dev.confirmd.risk.Model;
import dev.confirmd.risk.Policy;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Parse;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;

/** Reads the {@code risk} and {@code policies} sections. */
final class RulesReader {
  private static final int MAX_SHARES = 20;

  private RulesReader() {}

  static PaymentRules read(Section top) {
    PaymentRules defaults = PaymentRules.DEFAULTS;
    Section risk =
        Section.of(
            top.value("risk"),
            "attacker_shares",
            "block_interval",
            "clock",
            "timestamp_slack",
            "final_depth",
            "block_reward_sats");
    List<Double> shares =
        risk.list("attacker_shares", RulesReader::listedShare).orElse(defaults.attackerShares());
    if (shares.size() > MAX_SHARES) {
      throw risk.value("attacker_shares")
          .orElseThrow()
          .fault("there are " + shares.size() + ": keep up to " + MAX_SHARES);
    }
    Map<String, Policy> policies = new LinkedHashMap<>(defaults.policies());
    top.value("policies")
        .ifPresent(
            all ->
                all.entries()
                    .values()
                    .forEach(
                        entry -> policies.put(entry.key().as(Parse::id), policy(entry.value()))));
    return new PaymentRules(
        shares.stream().sorted().toList(),
        risk.get("block_interval", Parse::positiveDuration).orElse(defaults.blockInterval()),
        risk.get("clock", text -> Parse.choice(text, ClockRule.values(), ClockRule::id))
            .orElse(defaults.clock()),
        risk.get("timestamp_slack", Parse::duration).orElse(defaults.timestampSlack()),
        risk.get("final_depth", text -> Parse.confirmations(text, 1)).orElse(defaults.finalDepth()),
        risk.get("block_reward_sats", text -> Parse.whole(text, 1, Tx.MAX_SATS)).orElse(null),
        policies);
  }

  private static double listedShare(String text) {
    if (text.equals("0")) {
      throw new BadInput(
          "'0' is no attacker share; inside [ ] a comma separates values, so write 0.1 rather than 0,1");
    }
    return Parse.attackerShare(text);
  }

  private static Policy policy(Value value) {
    Section section =
        Section.of(
            Optional.of(value),
            "attacker_share",
            "max_risk",
            "max_loss_sats",
            "min_confirmations",
            "model",
            "attacker_hash_rate",
            "deter_share",
            "deter_margin");
    Policy policy = Policy.defaults();
    policy =
        section
            .get("attacker_share", Parse::attackerShare)
            .map(policy::withAttackerShare)
            .orElse(policy);
    policy = section.get("max_risk", Parse::probability).map(policy::withMaxRisk).orElse(policy);
    policy =
        section
            .get("max_loss_sats", text -> Parse.whole(text, 1, Tx.MAX_SATS))
            .map(policy::withMaxLossSats)
            .orElse(policy);
    policy =
        section
            .get("min_confirmations", text -> Parse.confirmations(text, 1))
            .map(policy::withMinConfirmations)
            .orElse(policy);
    policy =
        section
            .get("attacker_hash_rate", text -> Parse.choice(text, AttackerHashRate.values()))
            .map(policy::withAttackerHashRate)
            .orElse(policy);
    policy =
        section.get("deter_share", Parse::deterShare).map(policy::withDeterShare).orElse(policy);
    policy =
        section.get("deter_margin", Parse::deterMargin).map(policy::withDeterMargin).orElse(policy);
    if (policy.deterShare().isEmpty() && section.value("deter_margin").isPresent()) {
      throw section
          .value("deter_margin")
          .orElseThrow()
          .fault("this does nothing without deter_share: add that, such as 30%");
    }
    return section
        .get("model", text -> Parse.choice(text, Model.values(), Model::id))
        .map(policy::withModel)
        .orElse(policy);
  }
}
