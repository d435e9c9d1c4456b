package dev.confirmd.watch;

import static java.util.Objects.requireNonNull;

import dev.confirmd.bitcoin.Script;
import dev.confirmd.bitcoin.Tx;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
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
    final long age;
    final Keychain keychain;
    int indexed;

    Held(Watch watch, long age, Keychain keychain) {
      this.watch = watch;
      this.age = age;
      this.keychain = keychain;
    }
  }

  /** A script's place in one watch, and in the younger ones that have it too. */
  private record Place(Held held, int index, @Nullable Place younger) {}

  private final Function<String, Optional<Derived>> archive;
  private final Map<String, Held> byId = new LinkedHashMap<>();
  private final Map<Descriptor, Keychain> keychains = new HashMap<>();
  private final Map<Script, Place> places = new HashMap<>();
  private final Set<Keychain> unsaved = new LinkedHashSet<>();
  private long added;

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
    widen(held);
  }

  public void remove(String id) {
    Held held = requireNonNull(byId.remove(id));
    held.keychain
        .first(held.indexed)
        .forEach(script -> places.compute(script, (unused, place) -> without(place, held)));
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
        : placesOf(keychain.first(1).get(0))
            .map(place -> place.held().watch)
            .filter(watch -> watch.descriptor().equals(descriptor))
            .findFirst();
  }

  /** Oldest first. */
  public List<Watch> all() {
    return byId.values().stream().map(held -> held.watch).toList();
  }

  public @Nullable Watch owner(Script script) {
    Place place = places.get(script);
    return place == null ? null : place.held().watch;
  }

  /** Whether any of these watches has the script, as its owner or not. */
  public boolean isCoveredBy(Set<String> watchIds, Script script) {
    return placesOf(script).anyMatch(place -> watchIds.contains(place.held().watch.id()));
  }

  /** One of a watch's scripts. The index must be in its window. */
  public Script script(String watchId, int index) {
    return held(watchId).keychain.first(index + 1).get(index);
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
    for (Place place :
        placesOf(script).filter(place -> place.held().watch.descriptor().isRanged()).toList()) {
      if (place.held().keychain.use(place.index(), paid)) {
        unsaved.add(place.held().keychain);
      }
      widened |= widen(place.held());
    }
    return widened;
  }

  private boolean widen(Held held) {
    int before = held.indexed;
    List<Script> scripts =
        held.keychain.first(held.watch.scriptsWatched(held.keychain.nextUnused()));
    for (; held.indexed < scripts.size(); held.indexed++) {
      places.compute(scripts.get(held.indexed), (unused, place) -> with(place, held, held.indexed));
    }
    if (held.watch.descriptor().isRanged() && held.keychain.hasUnsavedScripts()) {
      unsaved.add(held.keychain);
    }
    return held.indexed > before;
  }

  private static Place with(@Nullable Place oldest, Held held, int index) {
    return oldest == null || held.age < oldest.held().age
        ? new Place(held, index, oldest)
        : new Place(oldest.held(), oldest.index(), with(oldest.younger(), held, index));
  }

  private static @Nullable Place without(@Nullable Place oldest, Held held) {
    if (oldest == null) {
      return null;
    }
    return oldest.held().equals(held)
        ? oldest.younger()
        : new Place(oldest.held(), oldest.index(), without(oldest.younger(), held));
  }

  private Stream<Place> placesOf(Script script) {
    return Stream.iterate(places.get(script), Objects::nonNull, Place::younger);
  }

  private Held held(String watchId) {
    return requireNonNull(byId.get(watchId), watchId);
  }
}
