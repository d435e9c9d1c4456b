package dev.confirmd.model;

import com.fasterxml.jackson.databind.JsonNode;
import dev.confirmd.risk.Policy;
import dev.confirmd.testing.AttackGame;
import java.util.Collection;

/** The rule of deterrence as the manual states it, tried at every depth. */
record DeterrenceOracle(World world, Policy policy, Long blockRewardSats) {
  /** No history has enough money to reach the limit at this depth. */
  static final int DEEP = 40;

  /**
   * Whether the rule forbids releasing this mined payment.
   *
   * @param released the ids of the other released payments, without the merchant's own
   */
  boolean forbids(JsonNode payment, Collection<String> released, World.Mined tip) {
    if (policy.deterShare().isEmpty() || payment.path("own").asBoolean()) {
      return false;
    }
    long sats = payment.path("amount_sats").asLong();
    World.Mined block = tip;
    for (int depth = 1; depth < DEEP && block != null; depth++, block = block.parent()) {
      for (String id : released) {
        sats += block.transactions().contains(world.txOf(id)) ? world.outputOf(id).sats() : 0;
      }
      if (depth >= payment.path("confirmations").asInt()
          && policy.deterMargin() * sats
              > AttackGame.breakEven(depth, policy.deterShare().getAsDouble()) * blockRewardSats) {
        return true;
      }
    }
    return false;
  }
}
