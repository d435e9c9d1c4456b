package dev.confirmd.wallet.formats;

import dev.confirmd.wallet.descriptor.Descriptor;
import java.util.List;
import java.util.stream.Stream;

/**
 * What an export may mean.
 *
 * @param likely its accounts as it gives them; none if it leaves too much open
 * @param others those that only an address from the wallet can make right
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
