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
 *   <li>A transaction that a block, a mempool message or a reorganisation has touched is judged in
 *       that step. If the daemon was out of sync, it is judged again once in sync.
 *   <li>A new block affects the transactions that are confirming, that have an attacker share still
 *       to clear, that are now deep enough to be final, or that it leaves stuck. Other safe
 *       transactions are "at rest", and are skipped.
 *   <li>Under {@code max_loss_sats}, a threshold depends on the total at stake, so pending
 *       transactions that pay the same script are judged together.
 *   <li>Deterrence lets more payments go only when a block comes or a released sum falls. The
 *       ledger treats both as a move of the chain.
 *   <li>Risk only rises between blocks, so the passing of time releases nothing. It can only cause
 *       an unconfirmed transaction to be dropped.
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

  /** A lower bound on when the next unconfirmed transaction is due to be dropped. */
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

  /** Records that the tip or the side branches have changed. */
  void chainMoved() {
    chainMoved = true;
  }

  /** Whether {@link #take} would now return every confirming transaction. */
  boolean isComplete(StepTime time) {
    return time.inSync() && chainMoved;
  }

  /**
   * Returns the transactions to judge in this step, oldest first. Each must be passed to {@link
   * #file} once it has been judged.
   */
  List<TrackedTx> take(StepTime time, int tipHeight) {
    Set<TrackedTx> due = new HashSet<>(touched);
    // A drop that is due but waiting for the node to catch up hides later drops that need not wait,
    // so check again at each block.
    if (time.hasPassed(nextDrop)
        || (time.inSync() && chainMoved && !nextDrop.isAfter(time.now()))) {
      due.addAll(unconfirmed);
      nextDrop = Instant.MAX;
    }
    if (time.inSync()) {
      due.addAll(awaitingSync);
      if (chainMoved) {
        due.addAll(moving);
        unconfirmed.stream().filter(tx -> tx.isDueToStick(tipHeight)).forEach(due::add);
        restingByHeight
            .headMap(tipHeight - rules.finalDepth() + 1, true)
            .values()
            .forEach(due::addAll);
      }
      chainMoved = false;
    }
    touched =
        new LinkedHashSet<>(); // clear() would take time in proportion to the set's peak size.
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

  /** Indexes a transaction that has just been judged by whatever could next change it. */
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
