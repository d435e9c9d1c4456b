package dev.confirmd.engine.step;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.Maps;
import com.google.common.collect.Multiset;
import com.google.common.collect.Sets;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.ledger.payment.Histories;
import dev.confirmd.ledger.payment.Payment;
import dev.confirmd.ledger.payment.PaymentChanges;
import dev.confirmd.ledger.payment.PaymentRules;
import dev.confirmd.ledger.payment.PaymentState;
import dev.confirmd.risk.History;
import dev.confirmd.risk.Model;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.pcollections.HashTreePMap;
import org.pcollections.PMap;

/** What the status says of the payments, kept level with each commit at the cost of its changes. */
final class CommittedPayments {
  private final PaymentRules rules;
  private final Map<PaymentState, Long> counts;

  /** The heights at which their clocks start, where the policy heeds the blocks before. */
  private final Multiset<Integer> clockHeights = HashMultiset.create();

  /**
   * Each version stays as it is for the threads that have it, and shares nearly all with the next.
   */
  private PMap<Outpoint, Payment> inFlight = HashTreePMap.empty();

  private Map<Integer, History> histories = Map.of();

  CommittedPayments(PaymentRules rules, List<Payment> inFlight, Map<PaymentState, Long> counts) {
    this.rules = rules;
    this.counts = new HashMap<>(counts);
    inFlight.forEach(this::put);
  }

  void apply(PaymentChanges changes) {
    for (PaymentChanges.Change change : changes.payments()) {
      if (change.before() != null) {
        counts.merge(change.before().state(), -1L, Long::sum);
      }
      counts.merge(change.after().state(), 1L, Long::sum);
      put(change.after());
    }
  }

  private void put(Payment payment) {
    Optional.ofNullable(inFlight.get(payment.id()))
        .flatMap(this::clockHeight)
        .ifPresent(clockHeights::remove);
    if (payment.isIncoming()) {
      inFlight = inFlight.plus(payment.id(), payment);
      clockHeight(payment).ifPresent(clockHeights::add);
    } else {
      inFlight = inFlight.minus(payment.id());
    }
  }

  private Optional<Integer> clockHeight(Payment payment) {
    return Optional.ofNullable(payment.mined())
        .filter(mined -> rules.policyOf(payment.received()).model() == Model.HISTORY)
        .map(mined -> rules.clockHeight(mined.height()));
  }

  /**
   * Reads the histories that are missing, or all of them if blocks have been replaced or dated
   * anew.
   */
  void keepHistories(Histories chain, int tipHeight, boolean rewritten) {
    Map<Integer, History> before = rewritten ? Map.of() : histories;
    histories =
        Maps.toMap(
            Sets.union(clockHeights.elementSet(), Set.of(tipHeight)),
            height -> before.containsKey(height) ? before.get(height) : chain.upTo(height));
  }

  /** Those that are seen, confirming or safe, without change. */
  Collection<Payment> inFlight() {
    return inFlight.values();
  }

  Map<PaymentState, Long> counts() {
    return Map.copyOf(counts);
  }

  /** Those of the tip and of the payments in flight, for any thread and any later time. */
  Histories histories() {
    Map<Integer, History> kept = histories;
    return height -> requireNonNull(kept.get(height));
  }
}
