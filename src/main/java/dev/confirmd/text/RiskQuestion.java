package dev.confirmd.text;

import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.confirmd.risk.Model;
import dev.confirmd.risk.Policy;
import dev.confirmd.risk.TimeFree;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * One risk as a user asks for it, on the command line or over HTTP.
 *
 * @param elapsed null to compute the risk from the confirmations alone
 */
public record RiskQuestion(
    int confirmations,
    double attackerShare,
    @Nullable Duration elapsed,
    AttackerChoice attacker,
    Duration blockInterval) {
  public RiskQuestion {
    if (elapsed == null && attacker.model() != Model.RACE) {
      throw new BadInput(
          "the model " + attacker.model().id() + " needs the time: give t, such as 25m");
    }
  }

  public double risk() {
    return elapsed == null
        ? TimeFree.risk(confirmations, attackerShare)
        : policy()
            .risk(confirmations, seconds(elapsed), seconds(blockInterval), attacker.history());
  }

  private Policy policy() {
    return attacker.policy(attackerShare);
  }

  public ObjectNode toJson() {
    return JsonNodeFactory.instance
        .objectNode()
        .put("risk", risk())
        .put("confirmations", confirmations)
        .put("attacker_share", attackerShare)
        .put("elapsed_seconds", elapsed == null ? null : seconds(elapsed))
        .put("block_interval_seconds", seconds(blockInterval))
        .put("model", attacker.model().id())
        .put("attacker_hash_rate", attacker.hashRate().id())
        .put("head_start", policy().meanHeadStart(seconds(blockInterval), attacker.history()));
  }

  public String toSentence() {
    return "%s risk of a double spend after %s in %s, against %s of the hash rate (%s)"
        .formatted(
            Show.percent(risk()),
            Show.count(confirmations, "confirmation"),
            elapsed == null ? "an unknown time" : Show.duration(elapsed),
            Show.percent(attackerShare),
            Show.attacker(policy()));
  }

  private static double seconds(Duration duration) {
    return duration.toMillis() / 1000.0;
  }
}
