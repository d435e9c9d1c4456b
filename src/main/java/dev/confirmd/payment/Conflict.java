package dev.confirmd.payment;

import dev.confirmd.bitcoin.Script;
import dev.confirmd.bitcoin.Tx;
import java.time.Instant;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Queue;
import java.util.TreeMap;

/** Decides which of the payments that a transaction beats are replaced, and which double spent. */
final class Conflict {
  private Conflict() {}

  /**
   * Marks the unconfirmed rivals' payments as lost.
   *
   * @param rivals true for those that conflict directly; one that lost an ancestor is never
   *     replaced
   * @return the winner's outputs that take a payment's place, whether or not they are still watched
   */
  static List<Receipt> resolve(Tx winner, Map<Tracked, Boolean> rivals, Instant now) {
    List<Slot> replaceable = new ArrayList<>();
    rivals.forEach(
        (rival, direct) -> {
          if (rival.standing() instanceof Standing.Unconfirmed) {
            rival.become(Standing.Lost.doubleSpent(winner.txid()));
            if (direct) {
              replaceable.addAll(rival.slots.values());
            }
          }
        });
    // Largest first, each taking the smallest output that covers it, matches as many as can be.
    replaceable.sort(Comparator.comparingLong(slot -> -slot.current.receipt().sats()));
    Map<Script, NavigableMap<Long, Queue<Integer>>> unmatched = outputsByScriptAndAmount(winner);
    List<Receipt> successors = new ArrayList<>();
    for (Slot slot : replaceable) {
      Receipt old = slot.current.receipt();
      NavigableMap<Long, Queue<Integer>> byAmount =
          unmatched.getOrDefault(old.script(), new TreeMap<>());
      Map.Entry<Long, Queue<Integer>> enough = byAmount.ceilingEntry(old.sats());
      if (enough != null) {
        Receipt successor = old.successor(winner, enough.getValue().remove(), now);
        if (enough.getValue().isEmpty()) {
          byAmount.remove(enough.getKey());
        }
        slot.become(Standing.Lost.replaced(successor.id()));
        successors.add(successor);
      }
    }
    return successors;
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
