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

/**
 * The payments as the status reports them. Each commit updates them incrementally, so the cost
 * depends only on the number of changes.
 */
final class CommittedPayments {
  private final PaymentRules rules;
  private final Map<PaymentState, Long> counts;

  /** The heights at which the payments' clocks start, for payments under the history model. */
  private final Multiset<Integer> clockHeights = HashMultiset.create();

  /** A persistent map, so that other threads can keep a snapshot without a copy being made. */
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
   * Loads the histories that the tip and the payments in flight need.
   *
   * @param rewritten whether blocks were replaced or their times changed, so that no cached history
   *     can be reused
   */
  void keepHistories(Histories chain, int tipHeight, boolean rewritten) {
    Map<Integer, History> before = rewritten ? Map.of() : histories;
    histories =
        Maps.toMap(
            Sets.union(clockHeights.elementSet(), Set.of(tipHeight)),
            height -> before.containsKey(height) ? before.get(height) : chain.upTo(height));
  }

  /** The payments that are seen, confirming or safe, excluding change outputs. */
  Collection<Payment> inFlight() {
    return inFlight.values();
  }

  Map<PaymentState, Long> counts() {
    return Map.copyOf(counts);
  }

  /** An immutable snapshot of the histories for the tip and the payments in flight. */
  Histories histories() {
    Map<Integer, History> kept = histories;
    return height -> requireNonNull(kept.get(height));
  }
}
