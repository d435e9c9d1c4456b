package dev.confirmd.ledger.payment;

import static java.util.Objects.requireNonNull;

import dev.confirmd.ledger.chain.ChainBlock;
import dev.confirmd.ledger.chain.ChainView;
import dev.confirmd.ledger.chain.ClockStart;
import dev.confirmd.ledger.chain.HeaderTree;
import dev.confirmd.risk.ClockRule;
import dev.confirmd.risk.History;
import dev.confirmd.risk.Model;
import dev.confirmd.risk.Policy;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/**
 * The merchant's settings that payments are judged by.
 *
 * @param attackerShares the shares whose risks are reported for every payment, lowest first
 * @param policies by name, including any that only stored payments still use
 */
public record PaymentRules(
    List<Double> attackerShares,
    Duration blockInterval,
    ClockRule clock,
    Duration timestampSlack,
    int finalDepth,
    Map<String, Policy> policies) {
  public static final String DEFAULT_POLICY = "default";

  public static final PaymentRules DEFAULTS =
      new PaymentRules(
          List.of(0.05, 0.1, 0.2, 0.3),
          Duration.ofMinutes(10),
          ClockRule.PREVIOUS_BLOCK,
          Duration.ofHours(2),
          100,
          Map.of(DEFAULT_POLICY, Policy.defaults()));

  public PaymentRules withPolicies(Map<String, Policy> all) {
    return new PaymentRules(attackerShares, blockInterval, clock, timestampSlack, finalDepth, all);
  }

  public Policy policyOf(ReceivedOutput received) {
    return requireNonNull(policies.get(received.terms().policy()), received.terms().policy());
  }

  /**
   * The confirmations that a payment needs however low its risk is. Newly mined coins need 100,
   * since they cannot be spent sooner.
   */
  int confirmationsNeeded(ReceivedOutput received) {
    return Math.max(policyOf(received).minConfirmations(), received.coinbase() ? 100 : 1);
  }

  /** Whether the payment meets the safe rule against an attacker with this share. */
  public boolean allowsRelease(Payment payment, Race race, double attackerShare, ChainView chain) {
    // If the system clock was set far back, t may be too short until a new block confirms the time.
    return chain.tip().setBack().compareTo(ChainBlock.MAX_SET_BACK) < 0
        && race.confirmations() >= confirmationsNeeded(payment.received())
        && race.riskAt(attackerShare) < payment.threshold();
  }

  /** Where a payment stands in its race, on this chain and at this moment. */
  public Race race(Payment payment, ChainView chain, Histories histories, Instant now) {
    Policy policy = policyOf(payment.received());
    ChainPosition.Mined mined = payment.mined();
    if (mined == null) {
      return new Race(policy, 0, Duration.ZERO, blockInterval, History.NONE, List.of());
    }
    List<Race.Rival> rivals = new ArrayList<>();
    for (ChainBlock last : chain.rivalsOf(payment.id().txid(), mined.height())) {
      Duration since = ClockStart.of(last, timestampSlack).elapsed(now);
      rivals.add(
          new Race.Rival(
              last.hash(), last.height(), chain.blocksBehind(last), chain.isBehind(last), since));
    }
    return new Race(
        policy,
        mined.confirmations(chain.height()),
        mined.clock().elapsed(now),
        blockInterval,
        policy.model() == Model.HISTORY
            ? histories.upTo(clockHeight(mined.height()))
            : History.NONE,
        rivals);
  }

  /**
   * The mean lead, in blocks, of an attacker who mined in secret during this history. It uses the
   * default policy's kind of attacker hash rate.
   */
  public double meanLead(double attackerShare, History before) {
    return requireNonNull(policies.get(DEFAULT_POLICY))
        .withModel(Model.HISTORY)
        .withAttackerShare(attackerShare)
        .meanHeadStart(blockInterval.toMillis() / 1000.0, before);
  }

  public int clockHeight(int confirmingHeight) {
    return clock == ClockRule.PREVIOUS_BLOCK ? confirmingHeight - 1 : confirmingHeight;
  }

  /** The block at which the clock starts for a payment that is mined at this height. */
  ChainBlock clockBlock(int confirmingHeight, HeaderTree chain) {
    int height = clockHeight(confirmingHeight);
    return chain.applied(height, height).get(0);
  }

  /** The position of a payment that is found in this block of the applied chain. */
  ChainPosition.Mined minedIn(ChainBlock block, HeaderTree chain) {
    return ChainPosition.Mined.in(
        block, ClockStart.of(clockBlock(block.height(), chain), timestampSlack));
  }
}
