package dev.confirmd.web.metrics;

import dev.confirmd.engine.step.Status;
import dev.confirmd.ledger.payment.ChainPosition;
import dev.confirmd.ledger.payment.Payment;
import dev.confirmd.ledger.payment.PaymentRules;
import dev.confirmd.ledger.payment.Race;
import dev.confirmd.text.Show;
import io.micrometer.core.instrument.MeterRegistry;
import io.micrometer.core.instrument.MultiGauge;
import io.micrometer.core.instrument.Tags;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiFunction;
import java.util.function.Function;
import java.util.stream.Stream;

/** The series that depend on the payments in flight, and on the moment of the scrape. */
final class PaymentGauges {
  private static final Duration LINGER = Duration.ofMinutes(10);

  private record Shown(Payment payment, Race race) {
    Tags tags() {
      return Tags.of(
          "payment",
          payment.id().toString(),
          "watch",
          Objects.toString(payment.received().terms().watchId(), ""));
    }
  }

  private final int maxPayments;
  private final MultiGauge risk;
  private final MultiGauge pending;
  private final MultiGauge expectedLoss;
  private final MultiGauge headStart;
  private final Map<MultiGauge, Function<Shown, Number>> perPayment;

  PaymentGauges(MeterRegistry registry, int maxPayments) {
    this.maxPayments = maxPayments;
    BiFunction<String, String, MultiGauge> gauge =
        (name, description) ->
            MultiGauge.builder("confirmd." + name).description(description).register(registry);
    risk = gauge.apply("payment.risk.ratio", "The chance that the payment is double spent");
    pending = gauge.apply("pending.sats", "The sum of the payments that are not yet safe");
    expectedLoss =
        gauge.apply(
            "expected.loss.sats",
            "The sum of risk times amount over the payments that are not yet safe");
    headStart =
        gauge.apply(
            "head.start.blocks", "The mean lead at the tip of an attacker who mines in secret");
    perPayment =
        Map.of(
            gauge.apply("payment.confirmations", "The payment's z"),
                shown -> shown.race().confirmations(),
            gauge.apply("payment.elapsed.seconds", "The payment's t"),
                shown -> shown.race().elapsedSeconds(),
            gauge.apply("payment.amount.sats", "The payment's amount"),
                shown -> shown.payment().received().sats(),
            gauge.apply("payment.threshold.ratio", "The risk below which the payment is safe"),
                shown -> shown.payment().threshold());
  }

  void refresh(Status status, Instant now) {
    PaymentRules rules = status.rules();
    List<Shown> all =
        status.inFlight().stream()
            .map(
                payment ->
                    new Shown(
                        payment, rules.race(payment, status.chain(), status.histories(), now)))
            .toList();
    List<Shown> unsafe = all.stream().filter(shown -> shown.payment().state().isPending()).toList();
    List<Shown> largest =
        all.stream()
            .filter(shown -> !isDone(shown.payment(), rules, now))
            .sorted(Comparator.comparingLong(shown -> -shown.payment().received().sats()))
            .limit(maxPayments)
            .toList();
    List<MultiGauge.Row<?>> risks = new ArrayList<>();
    List<MultiGauge.Row<?>> losses = new ArrayList<>();
    List<MultiGauge.Row<?>> leads = new ArrayList<>();
    for (double share : rules.attackerShares()) {
      Tags label = Tags.of("attacker_share", Show.plain(share));
      if (status.leads()) {
        leads.add(
            MultiGauge.Row.of(
                label, rules.meanLead(share, status.histories().upTo(status.tip().height()))));
      }
      largest.forEach(
          shown ->
              risks.add(MultiGauge.Row.of(shown.tags().and(label), shown.race().riskAt(share))));
      losses.add(
          MultiGauge.Row.of(
              label,
              unsafe.stream()
                  .mapToDouble(
                      shown -> shown.race().riskAt(share) * shown.payment().received().sats())
                  .sum()));
    }
    risk.register(risks, true);
    headStart.register(leads, true);
    expectedLoss.register(losses, true);
    pending.register(
        List.of(
            MultiGauge.Row.of(
                Tags.empty(),
                unsafe.stream()
                    .mapToDouble(shown -> (double) shown.payment().received().sats())
                    .sum())),
        true);
    perPayment.forEach(
        (gauge, value) ->
            gauge.register(
                largest.stream()
                    .map(shown -> MultiGauge.Row.of(shown.tags(), value.apply(shown)))
                    .toList(),
                true));
  }

  /**
   * Whether the payment has been safe, and cleared at every attacker share, for long enough that a
   * dashboard has shown it.
   */
  private static boolean isDone(Payment payment, PaymentRules rules, Instant now) {
    return payment.position() instanceof ChainPosition.Mined mined
        && mined.safeAt() != null
        && mined.cleared().keySet().containsAll(rules.attackerShares())
        && Stream.concat(Stream.of(mined.safeAt()), mined.cleared().values().stream())
            .allMatch(at -> !now.isBefore(at.plus(LINGER)));
  }
}
