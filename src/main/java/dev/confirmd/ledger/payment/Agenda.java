package dev.confirmd.ledger.payment;

import com.google.common.collect.Comparators;
import com.google.common.collect.HashMultimap;
import com.google.common.collect.SetMultimap;
import dev.confirmd.bitcoin.Script;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Comparator;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.NavigableMap;
import java.util.Set;
import java.util.TreeMap;

/**
 * Chooses the transactions that a step must judge, so that its cost follows what has changed.
 *
 * <ul>
 *   <li>One that a fact has touched is judged at once, and again in sync if that step was not.
 *   <li>A block can move those that are confirming, those with a share still to clear, and those
 *       that it makes deep enough to be final. The other safe ones rest.
 *   <li>Under {@code max_loss_sats}, a threshold follows the stake, so those that are pending at
 *       the same script come too.
 *   <li>Risk only climbs between blocks, so time alone can only drop one that is unconfirmed.
 * </ul>
 */
final class Agenda {
  private final PaymentRules rules;
  private final boolean stakesMatter;
  private Set<TrackedTx> touched = new LinkedHashSet<>();
  private final Set<TrackedTx> awaitingSync = new LinkedHashSet<>();
  private final Set<TrackedTx> unconfirmed = new LinkedHashSet<>();
  private final Set<TrackedTx> moving = new LinkedHashSet<>();
  private final NavigableMap<Integer, Set<TrackedTx>> restingByHeight = new TreeMap<>();
  private final SetMultimap<Script, TrackedTx> pendingByScript = HashMultimap.create(16, 1);
  private boolean chainMoved;

  /** No later than the first drop. */
  private Instant nextDrop = Instant.MAX;

  Agenda(PaymentRules rules) {
    this.rules = rules;
    this.stakesMatter =
        rules.policies().values().stream().anyMatch(policy -> policy.maxLossSats().isPresent());
  }

  void touch(TrackedTx tx) {
    touched.add(tx);
  }

  List<TrackedTx> touched() {
    return inOrder(touched);
  }

  /** The tip, or the branches beside it. */
  void chainMoved() {
    chainMoved = true;
  }

  /** The oldest first. Each must be given to {@link #file} once it has been judged. */
  List<TrackedTx> take(StepTime time, int tipHeight) {
    Set<TrackedTx> due = new HashSet<>(touched);
    // One that has run out may be waiting for the node to catch up, behind others that need not.
    if (time.hasPassed(nextDrop)
        || (time.inSync() && chainMoved && !nextDrop.isAfter(time.now()))) {
      due.addAll(unconfirmed);
      nextDrop = Instant.MAX;
    }
    if (time.inSync()) {
      due.addAll(awaitingSync);
      if (chainMoved) {
        due.addAll(moving);
        restingByHeight
            .headMap(tipHeight - rules.finalDepth() + 1, true)
            .values()
            .forEach(due::addAll);
      }
      chainMoved = false;
    }
    touched = new LinkedHashSet<>(); // To clear a set that was once large takes as long as it was.
    addSharersOfStakes(due);
    return inOrder(due);
  }

  private void addSharersOfStakes(Set<TrackedTx> due) {
    Set<Script> visited = new HashSet<>();
    for (Deque<TrackedTx> next = new ArrayDeque<>(stakesMatter ? due : List.of());
        !next.isEmpty(); ) {
      for (TrackedPayment tracked : next.remove().payments.values()) {
        Script script = tracked.current.received().script();
        if (visited.add(script)) {
          pendingByScript.get(script).stream().filter(due::add).forEach(next::add);
        }
      }
    }
  }

  /**
   * Puts a transaction that has just been judged where the next reason to judge it will find it.
   */
  void file(TrackedTx tx, boolean inSync) {
    forget(tx);
    if (!tx.isInFlight()) {
      return;
    }
    if (!inSync) {
      awaitingSync.add(tx);
    }
    if (tx.position() instanceof ChainPosition.Unconfirmed waiting) {
      unconfirmed.add(tx);
      nextDrop = Comparators.min(nextDrop, waiting.dropsAt());
    } else if (tx.position() instanceof ChainPosition.Mined mined
        && tx.payments.values().stream().allMatch(this::isAtRest)) {
      tx.restsAt = mined.height();
      restingByHeight.computeIfAbsent(mined.height(), height -> new HashSet<>()).add(tx);
    } else {
      moving.add(tx);
    }
    for (TrackedPayment tracked : tx.payments.values()) {
      if (stakesMatter && tracked.current.state().isPending()) {
        pendingByScript.put(tracked.current.received().script(), tx);
      }
    }
  }

  private boolean isAtRest(TrackedPayment tracked) {
    return tracked.current.position() instanceof ChainPosition.Mined mined
        && mined.state().isReleased()
        && mined.cleared().keySet().containsAll(rules.attackerShares());
  }

  private void forget(TrackedTx tx) {
    awaitingSync.remove(tx);
    unconfirmed.remove(tx);
    moving.remove(tx);
    restingByHeight.computeIfPresent(
        tx.restsAt, (height, resting) -> resting.remove(tx) && resting.isEmpty() ? null : resting);
    if (stakesMatter) {
      tx.payments
          .values()
          .forEach(tracked -> pendingByScript.remove(tracked.current.received().script(), tx));
    }
  }

  private static List<TrackedTx> inOrder(Set<TrackedTx> transactions) {
    return transactions.stream().sorted(Comparator.comparingLong(tx -> tx.number)).toList();
  }
}
