package dev.confirmd.ledger.payment;

import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.bitcoin.Tx;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Queue;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * The unconfirmed payments that a conflicting transaction, the winner, has defeated.
 *
 * @param replaced the replaced payments, keyed by the index of the winner's output that replaces
 *     each
 * @param doubleSpent the payments that no output of the winner replaces
 */
record Conflict(Map<Integer, ReceivedOutput> replaced, List<ReceivedOutput> doubleSpent) {
  /**
   * Marks the unconfirmed conflicts' payments as lost.
   *
   * @param conflicts maps each transaction to whether it conflicts directly. If it conflicts only
   *     through an ancestor, its payments are double spent and never replaced.
   */
  static Conflict resolve(Tx winner, Map<TrackedTx, Boolean> conflicts) {
    List<TrackedPayment> beaten = new ArrayList<>();
    List<TrackedPayment> replaceable = new ArrayList<>();
    conflicts.forEach(
        (other, direct) -> {
          if (other.position() instanceof ChainPosition.Unconfirmed) {
            other.become(ChainPosition.Lost.doubleSpent(winner.txid()));
            beaten.addAll(other.payments.values());
            if (direct) {
              replaceable.addAll(other.payments.values());
            }
          }
        });
    Map<Integer, ReceivedOutput> replaced =
        replaceable.isEmpty() ? Map.of() : match(winner, replaceable);
    return new Conflict(
        replaced,
        beaten.stream()
            .filter(tracked -> tracked.current.state() == PaymentState.DOUBLE_SPENT)
            .map(tracked -> tracked.current.received())
            .toList());
  }

  boolean isEmpty() {
    return replaced.isEmpty() && doubleSpent.isEmpty();
  }

  Stream<ReceivedOutput> beatenAt(Script script) {
    return Stream.concat(replaced.values().stream(), doubleSpent.stream())
        .filter(received -> received.script().equals(script));
  }

  /**
   * Matches payments to the outputs that replace them. The largest payment goes first, and each
   * takes the smallest output to its script that covers it, which matches as many as possible.
   */
  private static Map<Integer, ReceivedOutput> match(Tx winner, List<TrackedPayment> replaceable) {
    replaceable.sort(Comparator.comparingLong(tracked -> -tracked.current.received().sats()));
    Map<Script, NavigableMap<Long, Queue<Integer>>> unmatched = outputsByScriptAndAmount(winner);
    Map<Integer, ReceivedOutput> replaced = new HashMap<>();
    for (TrackedPayment tracked : replaceable) {
      ReceivedOutput old = tracked.current.received();
      NavigableMap<Long, Queue<Integer>> byAmount =
          unmatched.getOrDefault(old.script(), new TreeMap<>());
      Map.Entry<Long, Queue<Integer>> enough = byAmount.ceilingEntry(old.sats());
      if (enough != null) {
        int vout = enough.getValue().remove();
        if (enough.getValue().isEmpty()) {
          byAmount.remove(enough.getKey());
        }
        tracked.become(ChainPosition.Lost.replaced(new Outpoint(winner.txid(), vout)));
        replaced.put(vout, old);
      }
    }
    return replaced;
  }

  private static Map<Script, NavigableMap<Long, Queue<Integer>>> outputsByScriptAndAmount(Tx tx) {
    Map<Script, NavigableMap<Long, Queue<Integer>>> outputs = new HashMap<>();
    for (int vout = 0; vout < tx.outputs().size(); vout++) {
      Tx.Output output = tx.outputs().get(vout);
      outputs
          .computeIfAbsent(output.script(), unused -> new TreeMap<>())
          .computeIfAbsent(output.sats(), unused -> new ArrayDeque<>())
          .add(vout);
    }
    return outputs;
  }
}
