package dev.confirmd.wallet.formats;

import dev.confirmd.wallet.descriptor.Descriptor;
import java.util.List;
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

  Stream<Reading> all() {
    return Stream.concat(likely.stream(), others.stream());
  }
}
