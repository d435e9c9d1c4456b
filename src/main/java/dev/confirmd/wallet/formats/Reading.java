package dev.confirmd.wallet.formats;

import dev.confirmd.wallet.descriptor.Descriptor;
import org.jspecify.annotations.Nullable;

/**
 * One interpretation of an export.
 *
 * @param stated an address that the export itself gives, if any
 * @param nextIndex the first index that the export says is unused
 */
record Reading(Descriptor descriptor, @Nullable Stated stated, int nextIndex) {
  record Stated(String address, int index) {
    static @Nullable Stated first(@Nullable String address) {
      return address == null ? null : new Stated(address, 0);
    }
  }

  Reading(Descriptor descriptor) {
    this(descriptor, null, 0);
  }

  Reading with(Descriptor other) {
    return new Reading(other, stated, nextIndex);
  }
}
