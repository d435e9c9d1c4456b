package dev.confirmd.wallet.formats;

import static java.util.stream.Collectors.toSet;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.text.BadInput;
import dev.confirmd.wallet.descriptor.Descriptor;
import dev.confirmd.wallet.descriptor.ExtendedKey;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** Collects the descriptors of an export that has several, and leaves out those for change. */
final class DescriptorList {
  /** Bounds the work, since hundreds of addresses may be derived for each key. */
  private static final int MAX_KEYS = 150;

  /** What the export says that a descriptor is for. */
  enum Use {
    RECEIVE,
    NO_LONGER,
    CHANGE
  }

  private final Network network;
  private final Map<Descriptor, Reading> current = new LinkedHashMap<>();
  private final Map<Descriptor, Reading> former = new LinkedHashMap<>();
  private long count;

  DescriptorList(Network network) {
    this.network = network;
  }

  void add(String text, Use use, int nextIndex) {
    if (use == Use.CHANGE) {
      return;
    }
    count += Math.max(1, ExtendedKey.SHAPE.matcher(text).results().count());
    if (count > MAX_KEYS) {
      throw new BadInput(
          "it has over " + MAX_KEYS + " keys: give the one descriptor for receiving");
    }
    Descriptor descriptor = Descriptor.parse(text, network);
    (use == Use.RECEIVE ? current : former)
        .putIfAbsent(descriptor, new Reading(descriptor, null, nextIndex));
  }

  Readings readings() {
    if (count == 0) {
      throw new BadInput("it has no descriptor for receiving: export the whole wallet");
    }
    return current.isEmpty()
        ? new Readings(withoutChange(former), List.of())
        : new Readings(withoutChange(current), withoutChange(former));
  }

  /**
   * Removes unmarked change descriptors, which are recognised by a matching receive descriptor in
   * the same list.
   */
  private static List<Reading> withoutChange(Map<Descriptor, Reading> all) {
    Set<String> identities = all.keySet().stream().map(Descriptor::identity).collect(toSet());
    return all.values().stream()
        .filter(
            reading -> {
              String identity = reading.descriptor().identity();
              String receiving = KeyPaths.receiving(identity);
              return receiving.equals(identity) || !identities.contains(receiving);
            })
        .toList();
  }
}
