package dev.confirmd.wallet.formats;

import dev.confirmd.wallet.descriptor.Descriptor;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;

/**
 * The possible interpretations of an export.
 *
 * @param likely the accounts as the export gives them; empty if it is too ambiguous
 * @param others interpretations that are used only if an address from the wallet confirms them
 */
record Readings(List<Reading> likely, List<Reading> others) {
  static Readings of(Reading only) {
    return new Readings(List.of(only), List.of());
  }

  static Readings of(Descriptor only) {
    return of(new Reading(only));
  }

  /** The same readings, of a wallet that has given out so many addresses. */
  Readings usedUpTo(int nextIndex) {
    UnaryOperator<List<Reading>> used =
        readings ->
            readings.stream()
                .map(each -> new Reading(each.descriptor(), each.stated(), nextIndex))
                .toList();
    return new Readings(used.apply(likely), used.apply(others));
  }

  Stream<Reading> all() {
    return Stream.concat(likely.stream(), others.stream());
  }
}
