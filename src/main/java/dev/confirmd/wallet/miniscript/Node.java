package dev.confirmd.wallet.miniscript;

import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;

/**
 * A fragment with its arguments.
 *
 * @param number its threshold or its time lock, or 0
 * @param keys the numbers of its own keys
 * @param hash in hexadecimal, or empty
 */
record Node(Fragment fragment, int number, List<Integer> keys, String hash, List<Node> parts) {
  static Node of(Fragment fragment, Node... parts) {
    return new Node(fragment, 0, List.of(), "", List.of(parts));
  }

  /** Computes a value bottom-up, by applying the rule to each node and the values of its parts. */
  <T> T fold(BiFunction<Node, List<T>, T> rule) {
    List<T> ofParts = new ArrayList<>();
    for (Node part : parts) {
      ofParts.add(part.fold(rule));
    }
    return rule.apply(this, ofParts);
  }
}
