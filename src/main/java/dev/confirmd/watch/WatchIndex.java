package dev.confirmd.watch;

import static java.util.Objects.requireNonNull;

import dev.confirmd.bitcoin.FingerprintTable;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.bitcoin.Tx;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The watches, and the way from a script to the one that owns it.
 *
 * <ul>
 *   <li>The oldest watch of a script owns it.
 *   <li>A ranged watch covers every index from 0 to its gap past the last used one. Its window
 *       never shrinks while it is held.
 * </ul>
 */
public final class WatchIndex {
  /** A watch with its scripts, of which the first {@code indexed} are in the index. */
  private static final class Held {
    final Watch watch;
    final int age;
    final Keychain keychain;
    int indexed;

    Held(Watch watch, int age, Keychain keychain) {
      this.watch = watch;
      this.age = age;
      this.keychain = keychain;
    }
  }

  /** A script's place in one watch. */
  private record Place(Held held, int index) {}

  private final Function<String, Optional<Derived>> archive;
  private final Map<String, Held> byId = new LinkedHashMap<>();
  private final Map<Descriptor, Keychain> keychains = new HashMap<>();
  private final Map<Integer, Held> byAge = new HashMap<>();
  private final Set<Keychain> unsaved = new LinkedHashSet<>();
  private int added;

  /** A watch's age and a script's index, in one number. Some may be of watches that have gone. */
  private FingerprintTable places = new FingerprintTable(0);

  private int placesOfRemoved;

  /** Takes the stored scripts of each descriptor, by its identity. */
  public WatchIndex(Function<String, Optional<Derived>> archive) {
    this.archive = archive;
  }

  /**
   * Adds a watch, which is younger than all before it.
   *
   * @param ahead scripts of its descriptor from index {@code from}, if any are derived already
   */
  public void add(Watch watch, int from, List<Script> ahead) {
    Descriptor descriptor = watch.descriptor();
    Keychain keychain =
        descriptor.isRanged()
            ? keychains.computeIfAbsent(
                descriptor,
                unused -> new Keychain(descriptor, archive.apply(descriptor.identity())))
            : new Keychain(descriptor, Optional.empty());
    keychain.offer(from, ahead);
    Held held = new Held(watch, added++, keychain);
    byId.put(watch.id(), held);
    byAge.put(held.age, held);
    widen(held);
  }

  public void remove(String id) {
    Held held = requireNonNull(byId.remove(id));
    byAge.remove(held.age);
    placesOfRemoved += held.indexed;
    if (placesOfRemoved > places.size() / 2) {
      places = new FingerprintTable(places.size() - placesOfRemoved);
      placesOfRemoved = 0;
      byId.values().forEach(kept -> file(kept, 0));
    }
  }

  public Optional<Watch> find(String id) {
    return Optional.ofNullable(byId.get(id)).map(held -> held.watch);
  }

  /** The watch that has exactly these scripts, if there is one. */
  public Optional<Watch> twinOf(Descriptor descriptor) {
    Keychain keychain =
        descriptor.isRanged()
            ? keychains.get(descriptor)
            : new Keychain(descriptor, Optional.empty());
    return keychain == null
        ? Optional.empty()
        : placesOf(keychain.script(0)).stream()
            .map(place -> place.held().watch)
            .filter(watch -> watch.descriptor().equals(descriptor))
            .findFirst();
  }

  /** Oldest first. */
  public List<Watch> all() {
    return byId.values().stream().map(held -> held.watch).toList();
  }

  /** False means that no watch has a script with this fingerprint. */
  public boolean mayHave(long fingerprint) {
    return places.contains(fingerprint);
  }

  public @Nullable Watch owner(Script script) {
    List<Place> found = placesOf(script);
    return found.isEmpty() ? null : found.get(0).held().watch;
  }

  /** Whether any of these watches has the script, as its owner or not. */
  public boolean isCoveredBy(Set<String> watchIds, Script script) {
    return placesOf(script).stream().anyMatch(place -> watchIds.contains(place.held().watch.id()));
  }

  /** One of a watch's scripts. The index must be in its window. */
  public Script script(String watchId, int index) {
    return held(watchId).keychain.script(index);
  }

  /** The first index past all that were paid or issued. */
  public int nextUnused(String watchId) {
    Held held = held(watchId);
    return Math.max(held.watch.nextIndex(), held.keychain.nextUnused());
  }

  /** How many addresses in a row, up to the last one issued, have not been paid. */
  public int unpaidRun(String watchId) {
    Held held = held(watchId);
    return nextUnused(watchId) - Math.max(held.watch.nextIndex(), held.keychain.nextUnpaid());
  }

  /**
   * Moves the windows past an output that pays them. Returns whether more scripts are now watched.
   */
  public boolean paid(Tx.Output output) {
    Watch owner = owner(output.script());
    return owner != null && output.sats() >= owner.minAmountSats() && use(output.script(), true);
  }

  /** Moves the windows past an address that has been given to a customer. */
  public void issued(Script script) {
    use(script, false);
  }

  /** What must be stored since this was last called. */
  public List<Derived> takeUnsaved() {
    List<Derived> changes = unsaved.stream().map(Keychain::takeUnsaved).toList();
    unsaved.clear();
    return changes;
  }

  private boolean use(Script script, boolean paid) {
    boolean widened = false;
    for (Place place : placesOf(script)) {
      if (!place.held().watch.descriptor().isRanged()) {
        continue;
      }
      if (place.held().keychain.use(place.index(), paid)) {
        unsaved.add(place.held().keychain);
      }
      widened |= widen(place.held());
    }
    return widened;
  }

  private boolean widen(Held held) {
    int before = held.indexed;
    held.indexed = held.watch.scriptsWatched(held.keychain.nextUnused());
    file(held, before);
    if (held.watch.descriptor().isRanged() && held.keychain.hasUnsavedScripts()) {
      unsaved.add(held.keychain);
    }
    return held.indexed > before;
  }

  private void file(Held held, int from) {
    Scripts scripts = held.keychain.atLeast(held.indexed);
    places.expect(held.indexed - from);
    for (int index = from; index < held.indexed; index++) {
      places.add(scripts.fingerprint(index), (long) held.age << Integer.SIZE | index);
    }
  }

  /** Oldest first. */
  private List<Place> placesOf(Script script) {
    List<Place> found = new ArrayList<>();
    places.forEach(
        script.fingerprint(),
        place -> {
          Held held = byAge.get((int) (place >>> Integer.SIZE));
          if (held != null && held.keychain.script((int) place).equals(script)) {
            found.add(new Place(held, (int) place));
          }
        });
    found.sort(Comparator.comparingInt(place -> place.held().age));
    return found;
  }

  private Held held(String watchId) {
    return requireNonNull(byId.get(watchId), watchId);
  }
}
