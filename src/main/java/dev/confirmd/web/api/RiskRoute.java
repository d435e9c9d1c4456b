package dev.confirmd.web.api;

import dev.confirmd.risk.AttackerHashRate;
import dev.confirmd.risk.Model;
import dev.confirmd.text.AttackerChoice;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Parse;
import dev.confirmd.text.RiskQuestion;
import dev.confirmd.web.http.Query;
import java.time.Duration;

/** One risk, as the {@code risk} command gives it, with the daemon's block interval. */
record RiskRoute(Duration blockInterval) {
  void get(Call call) {
    Query query = call.query("z", "q", "t", "model", "attacker_hash_rate", "before");
    RiskQuestion question =
        new RiskQuestion(
            query
                .get("z", text -> Parse.confirmations(text, 0))
                .orElseThrow(() -> new BadInput("z is missing: give the confirmations")),
            query
                .get("q", Parse::attackerShare)
                .orElseThrow(
                    () -> new BadInput("q is missing: give the attacker's share, such as 0.1")),
            query.get("t", Parse::duration).orElse(null),
            new AttackerChoice(
                query.get("model", text -> Parse.choice(text, Model.values())).orElse(Model.RACE),
                query
                    .get(
                        "attacker_hash_rate", text -> Parse.choice(text, AttackerHashRate.values()))
                    .orElse(AttackerHashRate.DIVERTED),
                query.get("before", Parse::history).orElse(null)),
            blockInterval);
    Replies.json(call, question.toJson());
  }
}
