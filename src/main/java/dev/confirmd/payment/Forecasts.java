package dev.confirmd.payment;

import com.google.common.base.Suppliers;
import dev.confirmd.risk.ClockRule;
import dev.confirmd.risk.Forecast;
import dev.confirmd.risk.History;
import dev.confirmd.risk.Model;
import dev.confirmd.risk.Policy;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Optional;
import java.util.function.Supplier;

/** Forecasts at one tip and one moment. Payments in the same position share the work. */
public final class Forecasts {
  private record Position(Policy policy, int confirmations, Duration elapsed, History before) {}

  private final PaymentRules rules;
  private final Supplier<Duration> sinceTip;
  private final Supplier<History> upToTip;
  private final Map<Position, Optional<Forecast>> known = new HashMap<>();

  /**
   * Takes the time that a clock which started at the tip would show, and the blocks that lead up to
   * it.
   */
  public Forecasts(PaymentRules rules, Supplier<Duration> sinceTip, Supplier<History> upToTip) {
    this.upToTip = upToTip;
    this.rules = rules;
    this.sinceTip = Suppliers.memoize(sinceTip::get)::get;
  }

  /**
   * Nothing for a payment that is not waiting, or will probably wait for ever. With a rival, it is
   * the longer of the wait for its own race and the wait for the rival to fall behind.
   */
  public Optional<Forecast> of(Payment payment, Race race) {
    if (!payment.state().isPending() || race.rivals().stream().anyMatch(Race.Rival::ahead)) {
      return Optional.empty();
    }
    // The stake is already in the threshold.
    Policy policy =
        Policy.defaults()
            .withAttackerShare(race.policy().attackerShare())
            .withModel(race.policy().model())
            .withAttackerHashRate(race.policy().attackerHashRate())
            .withMaxRisk(payment.threshold())
            .withMinConfirmations(rules.confirmationsNeeded(payment.received()));
    Optional<Forecast> own =
        known.computeIfAbsent(
            new Position(
                policy,
                race.confirmations(),
                race.confirmations() == 0 ? sinceTip.get() : race.elapsed(),
                race.confirmations() == 0 && policy.model() == Model.HISTORY
                    ? upToTip.get()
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
