package dev.confirmd.payment;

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
 * The payments that a transaction has beaten.
 *
 * @param replaced by the index of the winner's output that takes each one's place
 * @param doubleSpent the others
 */
record Conflict(Map<Integer, Receipt> replaced, List<Receipt> doubleSpent) {
  /**
   * Marks the unconfirmed rivals' payments as lost.
   *
   * @param rivals true for those that conflict directly; one that lost an ancestor is never
   *     replaced
   */
  static Conflict resolve(Tx winner, Map<Tracked, Boolean> rivals) {
    List<Slot> beaten = new ArrayList<>();
    List<Slot> replaceable = new ArrayList<>();
    rivals.forEach(
        (rival, direct) -> {
          if (rival.standing() instanceof Standing.Unconfirmed) {
            rival.become(Standing.Lost.doubleSpent(winner.txid()));
            beaten.addAll(rival.slots.values());
            if (direct) {
              replaceable.addAll(rival.slots.values());
            }
          }
        });
    Map<Integer, Receipt> replaced = replaceable.isEmpty() ? Map.of() : match(winner, replaceable);
    return new Conflict(
        replaced,
        beaten.stream()
            .filter(slot -> slot.current.state() == State.DOUBLE_SPENT)
            .map(slot -> slot.current.receipt())
            .toList());
  }

  Stream<Receipt> beatenAt(Script script) {
    return Stream.concat(replaced.values().stream(), doubleSpent.stream())
        .filter(receipt -> receipt.script().equals(script));
  }

  /** Largest first, each taking the smallest output that covers it, matches as many as can be. */
  private static Map<Integer, Receipt> match(Tx winner, List<Slot> replaceable) {
    replaceable.sort(Comparator.comparingLong(slot -> -slot.current.receipt().sats()));
    Map<Script, NavigableMap<Long, Queue<Integer>>> unmatched = outputsByScriptAndAmount(winner);
    Map<Integer, Receipt> replaced = new HashMap<>();
    for (Slot slot : replaceable) {
      Receipt old = slot.current.receipt();
      NavigableMap<Long, Queue<Integer>> byAmount =
          unmatched.getOrDefault(old.script(), new TreeMap<>());
      Map.Entry<Long, Queue<Integer>> enough = byAmount.ceilingEntry(old.sats());
      if (enough != null) {
        int vout = enough.getValue().remove();
        if (enough.getValue().isEmpty()) {
          byAmount.remove(enough.getKey());
        }
        slot.become(Standing.Lost.replaced(new Outpoint(winner.txid(), vout)));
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
