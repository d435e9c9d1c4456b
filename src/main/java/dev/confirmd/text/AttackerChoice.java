package dev.confirmd.text;

import dev.confirmd.risk.AttackerHashRate;
import dev.confirmd.risk.History;
import dev.confirmd.risk.Model;
import dev.confirmd.risk.Policy;
import org.jspecify.annotations.Nullable;

/**
 * What a user assumes of the attacker, on the command line or over HTTP.
 *
 * @param before the intervals that they gave, if any
 */
public record AttackerChoice(Model model, AttackerHashRate hashRate, @Nullable History before) {
  public AttackerChoice {
    if (before != null && model != Model.HISTORY) {
      throw new BadInput(
          "the model "
              + model.id()
              + " takes no notice of the intervals before: choose the model history, or leave them out");
    }
  }

  /** The default policy, against this attacker. */
  public Policy policy(double attackerShare) {
    return Policy.defaults()
        .withAttackerShare(attackerShare)
        .withModel(model)
        .withAttackerHashRate(hashRate);
  }

  public History history() {
    return before == null ? History.NONE : before;
  }
}
