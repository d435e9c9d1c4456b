package dev.confirmd.ledger.payment;

import static java.util.Objects.requireNonNull;

import dev.confirmd.ledger.chain.ChainBlock;
import dev.confirmd.ledger.chain.ChainView;
import dev.confirmd.ledger.chain.ClockStart;
import dev.confirmd.ledger.chain.HeaderTree;
import dev.confirmd.risk.BreakEven;
import dev.confirmd.risk.ClockRule;
import dev.confirmd.risk.History;
import dev.confirmd.risk.Model;
import dev.confirmd.risk.Policy;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The merchant's settings that payments are judged by.
 *
 * @param attackerShares the shares whose risks are reported for every payment, lowest first
 * @param blockRewardSats what a block earns its miner; null for the subsidy of mainnet at the tip
 * @param policies by name, including any that only stored payments still use
 */
public record PaymentRules(
    List<Double> attackerShares,
    Duration blockInterval,
    ClockRule clock,
    Duration timestampSlack,
    int finalDepth,
    @Nullable Long blockRewardSats,
    Map<String, Policy> policies) {
  public static final String DEFAULT_POLICY = "default";

  public static final PaymentRules DEFAULTS =
      new PaymentRules(
          List.of(0.05, 0.1, 0.2, 0.3),
          Duration.ofMinutes(10),
          ClockRule.PREVIOUS_BLOCK,
          Duration.ofHours(2),
          100,
          null,
          Map.of(DEFAULT_POLICY, Policy.defaults()));

  public PaymentRules withPolicies(Map<String, Policy> all) {
    return new PaymentRules(
        attackerShares, blockInterval, clock, timestampSlack, finalDepth, blockRewardSats, all);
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

  public long blockRewardAt(int tipHeight) {
    return blockRewardSats != null ? blockRewardSats : BreakEven.subsidySats(tipHeight);
  }

  /**
   * Whether deterrence can delay this payment. Nobody attacks the merchant with the merchant's own
   * money.
   */
  boolean isDeterring(ReceivedOutput received) {
    return !received.own() && policyOf(received).deterShare().isPresent();
  }

  /**
   * The count at which deterrence is expected to let a pending payment go, or 0 if it cannot delay
   * the payment. Until the payment has been judged in a block, only its own amount counts.
   */
  public int deterredUntil(Payment payment, int tipHeight) {
    ReceivedOutput received = payment.received();
    if (!payment.state().isPending() || !isDeterring(received)) {
      return 0;
    }
    ChainPosition.Mined mined = payment.mined();
    return mined != null && mined.deterredUntil() > 0
        ? mined.deterredUntil()
        : policyOf(received)
            .withBlockRewardSats(blockRewardAt(tipHeight))
            .confirmationsToDeter(received.sats());
  }

  /**
   * What keeps a payment from being safe: the first of the conditions that it fails. Empty if it is
   * not pending, or fails none.
   */
  public Optional<WaitingFor> waitingFor(
      Payment payment, Race race, ChainView chain, boolean inSync) {
    if (!payment.state().isPending()) {
      return Optional.empty();
    }
    if (payment.mined() == null || !trustsClock(chain)) {
      return Optional.of(WaitingFor.BLOCK);
    }
    if (!inSync) {
      return Optional.of(WaitingFor.SYNC);
    }
    if (race.confirmations() < confirmationsNeeded(payment.received())) {
      return Optional.of(WaitingFor.CONFIRMATIONS);
    }
    if (race.risk() >= payment.threshold()) {
      return Optional.of(
          race.ownRisk() >= payment.threshold() ? WaitingFor.RISK : WaitingFor.RIVAL);
    }
    return race.confirmations() < deterredUntil(payment, chain.height())
        ? Optional.of(WaitingFor.DETERRENCE)
        : Optional.empty();
  }

  /**
   * If the system clock was set far back, t may be too short until a new block confirms the time.
   */
  private static boolean trustsClock(ChainView chain) {
    return chain.tip().setBack().compareTo(ChainBlock.MAX_SET_BACK) < 0;
  }

  /**
   * Whether the payment meets the safe rule against an attacker with this share. {@link Deterrence}
   * may still hold it back.
   */
  public boolean allowsRelease(Payment payment, Race race, double attackerShare, ChainView chain) {
    return trustsClock(chain)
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
