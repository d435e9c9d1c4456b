package dev.confirmd.ledger.watch;

import dev.confirmd.bitcoin.FingerprintTable;
import dev.confirmd.bitcoin.Script;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Maps a script to its watches and its index in each, using little memory for each script. */
final class ScriptPlaces {
  /** A script's place in one watch. */
  record Place(HeldWatch held, int index) {}

  private final Map<Integer, HeldWatch> byAge = new HashMap<>();

  /**
   * Each value packs a watch's age and a script's index into one long. Entries of removed watches
   * stay until the table is rebuilt.
   */
  private FingerprintTable places = new FingerprintTable(0);

  private int placesOfRemoved;

  /** Registers a watch, which must have no indexed scripts yet. */
  void add(HeldWatch held) {
    byAge.put(held.age, held);
  }

  void remove(HeldWatch held) {
    byAge.remove(held.age);
    placesOfRemoved += held.indexed;
    if (placesOfRemoved > places.size() / 2) {
      places = new FingerprintTable(places.size() - placesOfRemoved);
      placesOfRemoved = 0;
      byAge.values().forEach(kept -> index(kept, 0));
    }
  }

  /** Adds the watch's scripts from index {@code from} up to {@code held.indexed} to the table. */
  void index(HeldWatch held, int from) {
    PackedScripts scripts = held.keychain.atLeast(held.indexed);
    places.expect(held.indexed - from);
    for (int index = from; index < held.indexed; index++) {
      places.add(scripts.fingerprint(index), (long) held.age << Integer.SIZE | index);
    }
  }

  boolean mayHave(long fingerprint) {
    return places.contains(fingerprint);
  }

  /** The script's places, oldest watch first. */
  List<Place> of(Script script) {
    List<Place> found = new ArrayList<>();
    places.forEach(
        script.fingerprint(),
        place -> {
          HeldWatch held = byAge.get((int) (place >>> Integer.SIZE));
          if (held != null && held.keychain.script((int) place).equals(script)) {
            found.add(new Place(held, (int) place));
          }
        });
    found.sort(Comparator.comparingInt(place -> place.held().age));
    return found;
  }
}
