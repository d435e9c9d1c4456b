package dev.confirmd.ledger.payment;

import dev.confirmd.ledger.chain.ChainView;
import dev.confirmd.ledger.chain.ClockStart;
import dev.confirmd.risk.ClockRule;
import dev.confirmd.risk.Forecast;
import dev.confirmd.risk.History;
import dev.confirmd.risk.Model;
import dev.confirmd.risk.Policy;
import java.time.Duration;
import java.time.Instant;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;

/** Forecasts at one tip and one moment. Payments in the same position share the work. */
public final class Forecasts {
  private record Position(Policy policy, int confirmations, Duration elapsed, History before) {}

  private final PaymentRules rules;
  private final ChainView view;
  private final Histories histories;
  private final Instant now;
  private final Map<Position, Optional<Forecast>> known = new HashMap<>();

  public Forecasts(PaymentRules rules, ChainView view, Histories histories, Instant now) {
    this.rules = rules;
    this.view = view;
    this.histories = histories;
    this.now = now;
  }

  /** As {@link #of(Payment, Race)}, for a caller that has no use for the race. */
  public Optional<Forecast> of(Payment payment) {
    return payment.state().isPending()
        ? of(payment, rules.race(payment, view, histories, now))
        : Optional.empty();
  }

  /**
   * Forecasts the wait until the payment is safe. It is empty if the payment is not pending, is
   * stuck, or will probably never be safe. With a rival branch, it is the longer of the payment's
   * own wait and the wait for the rival to fall far enough behind.
   */
  public Optional<Forecast> of(Payment payment, Race race) {
    if (!payment.state().isPending()
        || payment.isStuck()
        || race.rivals().stream().anyMatch(Race.Rival::ahead)) {
      return Optional.empty();
    }
    // The stake is already in the threshold.
    Policy policy =
        Policy.defaults()
            .withAttackerShare(race.policy().attackerShare())
            .withModel(race.policy().model())
            .withAttackerHashRate(race.policy().attackerHashRate())
            .withMaxRisk(payment.threshold())
            .withMinConfirmations(
                Math.max(
                    rules.confirmationsNeeded(payment.received()),
                    rules.deterredUntil(payment, view.height())));
    Optional<Forecast> own =
        known.computeIfAbsent(
            new Position(
                policy,
                race.confirmations(),
                race.confirmations() == 0
                    ? ClockStart.of(view.tip(), rules.timestampSlack()).elapsed(now)
                    : race.elapsed(),
                race.confirmations() == 0 && policy.model() == Model.HISTORY
                    ? histories.upTo(view.height())
                    : race.before()),
            this::compute);
    Race.Rival rival = race.rival().orElse(null);
    if (rival == null || own.isEmpty()) {
      return own;
    }
    Policy againstRival = policy.withModel(Model.RACE).withMinConfirmations(1);
    return known
        .computeIfAbsent(
            new Position(againstRival, rival.blocksBehind(), rival.elapsed(), History.NONE),
            this::compute)
        .map(other -> other.medianSeconds() > own.get().medianSeconds() ? other : own.get());
  }

  private Optional<Forecast> compute(Position at) {
    double blockSeconds = rules.blockInterval().toMillis() / 1000.0;
    return at.confirmations() == 0 && rules.clock() == ClockRule.FIRST_CONFIRMATION
        ? Forecast.beforeClockStarts(at.policy(), 0, blockSeconds, at.before())
        : Forecast.of(
            at.policy(),
            0,
            at.confirmations(),
            at.elapsed().toMillis() / 1000.0,
            blockSeconds,
            at.before());
  }
}
