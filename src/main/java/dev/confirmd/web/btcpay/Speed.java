package dev.confirmd.web.btcpay;

import dev.confirmd.risk.Policy;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/**
 * BTCPay's speed policies, which are confirmation counts. A count above 1 maps to a derived policy,
 * such as {@code default+6}: the store's policy with that minimum of confirmations. The name cannot
 * clash with a configured policy, since ids cannot contain a plus sign.
 */
public enum Speed {
  HIGH("HighSpeed", 0),
  MEDIUM("MediumSpeed", 1),
  LOW_MEDIUM("LowMediumSpeed", 2),
  LOW("LowSpeed", 6);

  private final String id;
  private final int confirmations;

  Speed(String id, int confirmations) {
    this.id = id;
    this.confirmations = confirmations;
  }

  String id() {
    return id;
  }

  String policyFrom(String base) {
    return confirmations > 1 ? base + "+" + confirmations : base;
  }

  static Speed ofPolicy(String name) {
    return Stream.of(LOW, LOW_MEDIUM)
        .filter(speed -> name.endsWith(speed.policyFrom("")))
        .findFirst()
        .orElse(MEDIUM);
  }

  /** Returns the policies derived from a store's base policy, by name. */
  public static Map<String, Policy> policiesFrom(String name, Policy base) {
    return Stream.of(LOW_MEDIUM, LOW)
        .collect(
            Collectors.toMap(
                speed -> speed.policyFrom(name),
                speed ->
                    base.withMinConfirmations(
                        Math.max(base.minConfirmations(), speed.confirmations))));
  }
}
