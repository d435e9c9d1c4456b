package dev.confirmd.wallet.formats;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.text.BadInput;
import dev.confirmd.wallet.descriptor.Address;
import dev.confirmd.wallet.descriptor.Descriptor;
import dev.confirmd.wallet.descriptor.Doubt;
import java.util.HashSet;
import java.util.List;
import java.util.OptionalInt;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Chooses among the readings of an export, by the user's address if there is one. */
final class AccountChoice {
  /** How many of a reading's addresses are searched for the address that the user gave. */
  private static final int SEARCHED = 100;

  /** The script types of native segwit, best first. */
  private static final List<String> PREFERRED = List.of("p2wpkh", "p2wsh");

  private final String format;
  private final Readings readings;
  private final Network network;

  /** Refuses an export that contradicts itself. */
  AccountChoice(String format, Readings readings, Network network) {
    this.format = format;
    this.readings = readings;
    this.network = network;
    readings.likely().forEach(this::requireStatedAddress);
  }

  Account choose(@Nullable Address given) {
    return given == null ? mostLikely() : having(given);
  }

  private void requireStatedAddress(Reading reading) {
    Reading.Stated stated = reading.stated();
    if (stated != null
        && !stated
            .address()
            .equalsIgnoreCase(
                Address.of(
                        reading.descriptor().scripts(stated.index(), stated.index() + 1).get(0),
                        network)
                    .text())) {
      throw new BadInput(
          "this is "
              + format
              + ", but the address that it states does not follow from its keys on "
              + network.id()
              + ": check the network, and export it from the wallet again");
    }
  }

  private Account mostLikely() {
    List<Reading> likely = readings.likely();
    if (likely.size() == 1) {
      return account(withoutSettledDoubts(likely.get(0)), OptionalInt.empty());
    }
    Reading segwit =
        PREFERRED.stream()
            .map(
                type ->
                    likely.stream()
                        .filter(reading -> reading.descriptor().scriptType().equals(type))
                        .toList())
            .filter(ofType -> !ofType.isEmpty())
            .findFirst()
            .filter(ofType -> ofType.size() == 1)
            .map(ofType -> withoutSettledDoubts(ofType.get(0)))
            .orElseThrow(
                () ->
                    new BadInput(
                        "this is "
                            + format
                            + ", but it does not say which addresses the wallet uses: give one of its receive addresses as first_address"));
    return account(
        segwit.with(segwit.descriptor().doubting(Doubt.ONE_OF_SEVERAL)), OptionalInt.empty());
  }

  /**
   * Clears the doubts if the export states an address, since that address has confirmed the
   * reading.
   */
  private static Reading withoutSettledDoubts(Reading reading) {
    return reading.stated() == null
        ? reading
        : reading.with(reading.descriptor().withDoubts(Set.of()));
  }

  private Account having(Address given) {
    Set<Descriptor> tried = new HashSet<>();
    Stream<Reading> withOtherPaths =
        readings
            .all()
            .flatMap(
                reading -> KeyPaths.alternatives(reading.descriptor(), network).map(reading::with));
    for (Reading reading : Stream.concat(readings.all(), withOtherPaths).toList()) {
      Descriptor descriptor = reading.descriptor();
      if (descriptor.scriptType().startsWith(given.type().id()) && tried.add(descriptor)) {
        int index = indexOf(given, reading);
        if (index >= 0) {
          return account(reading.with(descriptor.withDoubts(Set.of())), OptionalInt.of(index));
        }
      }
    }
    throw new BadInput(
        "this is "
            + format
            + ", but no reading of it has first_address among its first "
            + SEARCHED
            + " addresses"
            + (readings
                    .all()
                    .anyMatch(reading -> reading.descriptor().doubts().contains(Doubt.MASTER_KEY))
                ? ". It has a master key, from which no account can be found: export the account's own key or descriptor"
                : ": take both from the same account, and the address from the top of the wallet's list"));
  }

  /**
   * Returns the address's index, or -1. It searches the first addresses, and then those around the
   * next unused index, which a wallet in use shows.
   */
  private static int indexOf(Address given, Reading reading) {
    Descriptor descriptor = reading.descriptor();
    int index = descriptor.scripts(0, descriptor.isRanged() ? SEARCHED : 1).indexOf(given.script());
    if (index >= 0
        || reading.nextIndex() <= 0
        || reading.nextIndex() > Integer.MAX_VALUE - SEARCHED) {
      return index;
    }
    int from = Math.max(0, reading.nextIndex() - SEARCHED / 2);
    int later = descriptor.scripts(from, from + SEARCHED).indexOf(given.script());
    return later < 0 ? later : from + later;
  }

  private Account account(Reading reading, OptionalInt confirmedAt) {
    return new Account(format, reading.descriptor(), reading.nextIndex(), confirmedAt);
  }
}
