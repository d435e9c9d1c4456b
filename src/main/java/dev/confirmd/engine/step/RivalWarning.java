package dev.confirmd.engine.step;

import dev.confirmd.ledger.chain.ChainView;
import dev.confirmd.ledger.payment.Histories;
import dev.confirmd.ledger.payment.Payment;
import dev.confirmd.ledger.payment.PaymentArchive;
import dev.confirmd.ledger.payment.PaymentRules;
import dev.confirmd.ledger.payment.PaymentState;
import dev.confirmd.ledger.payment.Race;
import dev.confirmd.text.Problem;
import dev.confirmd.text.Show;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The safe payments whose risk a rival branch has raised above their thresholds. They are not
 * revoked, so the operator must be warned.
 *
 * @param worst the race of the payment with the highest risk; null if there are no such payments
 */
record RivalWarning(int payments, @Nullable Race worst) {
  static final RivalWarning NONE = new RivalWarning(0, null);

  static RivalWarning of(
      Collection<Payment> inFlight,
      PaymentArchive archive,
      PaymentRules rules,
      ChainView chain,
      Histories histories,
      Instant now) {
    if (chain.branches().isEmpty()) {
      return NONE;
    }
    List<Race> rivalled = new ArrayList<>();
    List<Payment> payments = new ArrayList<>(inFlight);
    // Final payments are read from the store only if a rival branch is close behind and forks
    // deep enough to lack them.
    int fork = chain.lowestForkWithin(rules.finalDepth() - 1).orElse(chain.height());
    if (chain.height() - fork >= rules.finalDepth()) {
      archive.minedAbove(fork).stream()
          .flatMap(tx -> tx.payments().stream())
          .filter(payment -> payment.state() == PaymentState.FINAL && !payment.received().change())
          .forEach(payments::add);
    }
    for (Payment payment : payments) {
      Race race = rules.race(payment, chain, histories, now);
      if (payment.state().isReleased() && race.isRivalled(payment.threshold())) {
        rivalled.add(race);
      }
    }
    return new RivalWarning(
        rivalled.size(),
        rivalled.stream().max(Comparator.comparingDouble(Race::risk)).orElse(null));
  }

  Optional<Problem> problem() {
    if (worst == null) {
      return Optional.empty();
    }
    Race.Rival rival = worst.rival().orElseThrow();
    return Optional.of(
        new Problem(
            "rival " + rival.hash(),
            "A rival branch is %s behind, at height %s, and lacks %s. The risk is up to %s: hold any goods that have not left"
                .formatted(
                    Show.count(rival.blocksBehind(), "block"),
                    rival.height(),
                    Show.count(payments, "safe payment"),
                    Show.percent(worst.risk())),
            Problem.Kind.FAULT));
  }
}
