package dev.confirmd.ledger.watch;

import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.bitcoin.Tx;
import dev.confirmd.ledger.watch.ScriptPlaces.Place;
import dev.confirmd.wallet.descriptor.Descriptor;
import java.util.ArrayList;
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
 * The watches, and an index from each script to the watch that owns it.
 *
 * <ul>
 *   <li>The oldest watch of a script owns it.
 *   <li>A ranged watch covers every index from 0 to its gap past the last used one. Its window
 *       never shrinks while the watch is in the index.
 *   <li>Watches of one descriptor share the record of which addresses are used.
 *   <li>A payment never causes scripts to be derived on this thread. If it moves a window past the
 *       derived scripts, the watch is <b>short</b> until {@link #offer} supplies the rest.
 *   <li>After a restore, a window also covers the indexes that are to be skipped.
 * </ul>
 */
public final class WatchIndex {
  /** How many addresses a restore skips, at least. */
  public static final int LEAST_SKIP = 100;

  /** How many unused addresses in a row wallets usually look past. */
  public static final int WALLET_GAP = 20;

  /**
   * The scripts of a descriptor that should be derived: from index {@code from}, inclusive, to
   * {@code to}, exclusive.
   */
  public record Wanted(Descriptor descriptor, int from, int to) {}

  private final Function<String, Optional<DerivedScripts>> archive;
  private final DerivationListener progress;
  private final Map<Keychain, List<HeldWatch>> holders = new HashMap<>();
  private final Map<String, HeldWatch> byId = new LinkedHashMap<>();
  private final Map<Descriptor, Keychain> keychains = new HashMap<>();
  private final ScriptPlaces places = new ScriptPlaces();
  private final Set<Keychain> unsaved = new LinkedHashSet<>();
  private final Set<HeldWatch> shortOfScripts = new LinkedHashSet<>();
  private final Map<Keychain, Wanted> wanted = new LinkedHashMap<>();
  private int added;

  /**
   * Makes an index with no watches.
   *
   * @param archive finds the stored scripts of a descriptor, by its identity
   * @param progress is told as a long derivation goes on
   */
  public WatchIndex(
      Function<String, Optional<DerivedScripts>> archive, DerivationListener progress) {
    this.archive = archive;
    this.progress = progress;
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
                unused -> new Keychain(descriptor, archive.apply(descriptor.identity()), progress))
            : new Keychain(descriptor, Optional.empty(), progress);
    keychain.offer(from, ahead);
    HeldWatch held = new HeldWatch(watch, added++, keychain);
    byId.put(watch.id(), held);
    places.add(held);
    if (descriptor.isRanged()) {
      holders.computeIfAbsent(keychain, unused -> new ArrayList<>()).add(held);
      widenFully(keychain);
    } else {
      widen(held, 1);
    }
  }

  /** Records that the merchant has confirmed the watch's addresses. */
  public void clearDoubts(String id) {
    held(id).watch = held(id).watch.withoutDoubts();
  }

  public void remove(String id) {
    HeldWatch held = requireNonNull(byId.remove(id));
    places.remove(held);
    shortOfScripts.remove(held);
    holders.getOrDefault(held.keychain, new ArrayList<>()).remove(held);
    updateWanted(held.keychain);
  }

  public Optional<Watch> find(String id) {
    return Optional.ofNullable(byId.get(id)).map(held -> held.watch);
  }

  /** The watch that has exactly these scripts, if there is one. */
  public Optional<Watch> twinOf(Descriptor descriptor) {
    Keychain keychain =
        descriptor.isRanged()
            ? keychains.get(descriptor)
            : new Keychain(descriptor, Optional.empty(), progress);
    return keychain == null
        ? Optional.empty()
        : places.of(keychain.script(0)).stream()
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
    return places.mayHave(fingerprint);
  }

  public @Nullable Watch owner(Script script) {
    List<Place> found = places.of(script);
    return found.isEmpty() ? null : found.get(0).held().watch;
  }

  /** One of a watch's scripts. The index must be in its window. */
  public Script script(String watchId, int index) {
    return held(watchId).keychain.script(index);
  }

  /** The first index past all that were paid or issued. */
  public int nextUnused(String watchId) {
    Keychain keychain = held(watchId).keychain;
    return Math.max(givenOut(keychain), keychain.nextUnused());
  }

  /** How many addresses in a row, up to the last one issued, have not been paid. */
  public int unpaidRun(String watchId) {
    Keychain keychain = held(watchId).keychain;
    return nextUnused(watchId) - Math.max(givenOut(keychain), keychain.nextUnpaid());
  }

  /**
   * How many addresses the wallet gave out by itself: the highest next index among the descriptor's
   * watches.
   */
  private int givenOut(Keychain keychain) {
    return holdersOf(keychain).stream().mapToInt(held -> held.watch.nextIndex()).max().orElse(0);
  }

  /** Marks a ranged watch's next unused address as used, which moves the windows past it. */
  public void passOver(String watchId) {
    use(held(watchId).keychain, nextUnused(watchId), false);
  }

  /** Whether the watch's next addresses may be in invoices that a restore has lost. */
  public boolean isSkipDue(String watchId) {
    return held(watchId).keychain.skip() > 0;
  }

  /**
   * Schedules one skip of addresses for each of these restores, any of which may have lost invoices
   * of this watch.
   */
  public void scheduleSkips(String watchId, int restores) {
    held(watchId).keychain.scheduleSkips(restores);
  }

  /**
   * Sizes the skip from the watch's longest run of unpaid addresses, and extends the window over
   * the addresses to be skipped.
   */
  public void planSkip(String watchId, int unpaidRun) {
    Keychain keychain = held(watchId).keychain;
    keychain.planSkip(unpaidRun);
    unsaved.add(keychain);
    widenFully(keychain);
  }

  /**
   * Skips the addresses that {@link #planSkip} chose, which stay watched. Returns the gap limit
   * that the wallet now needs.
   */
  public int skip(String watchId) {
    Keychain keychain = held(watchId).keychain;
    int last = nextUnused(watchId) + keychain.skip() - 1;
    int walletGap = unpaidRun(watchId) + keychain.skip() + WALLET_GAP;
    keychain.skipped();
    keychain.walletNeeds(walletGap);
    use(keychain, last, false);
    return walletGap;
  }

  /** The ids of the watches that have the script, as its owner or not. */
  public List<String> watchesOf(Script script) {
    return places.of(script).stream().map(place -> place.held().watch.id()).toList();
  }

  /**
   * Moves the windows past an output that pays them. Returns whether more scripts are now watched.
   */
  public boolean paid(Tx.Output output) {
    Watch owner = owner(output.script());
    // While a skip is due, an output of any size counts, since it may pay an invoice that the
    // restore lost.
    return owner != null
        && (output.sats() >= owner.minAmountSats() || isSkipDue(owner.id()))
        && use(output.script(), true);
  }

  /** Moves the windows past an address that has been given to a customer. */
  public void issued(Script script) {
    use(script, false);
  }

  /** The ids of the watches whose windows have outrun their scripts. */
  public List<String> shortOfScripts() {
    return shortOfScripts.stream().map(held -> held.watch.id()).toList();
  }

  public boolean isShort(String watchId) {
    return shortOfScripts.contains(byId.get(watchId));
  }

  /** The scripts to derive next: those of each descriptor that has used up half of its reserve. */
  public List<Wanted> wanted() {
    return List.copyOf(wanted.values());
  }

  private void updateWanted(Keychain keychain) {
    int window = holdersOf(keychain).stream().mapToInt(this::window).max().orElse(0);
    int reserve =
        keychain.reserve(
            holdersOf(keychain).stream().mapToInt(held -> held.watch.gapLimit()).max().orElse(0));
    if (keychain.size() < window + (reserve + 1) / 2) {
      wanted.put(keychain, new Wanted(keychain.descriptor(), keychain.size(), window + reserve));
    } else {
      wanted.remove(keychain);
    }
  }

  /** Adds scripts that {@link #wanted} asked for. */
  public void offer(Descriptor descriptor, int from, List<Script> scripts) {
    Keychain keychain = requireNonNull(keychains.get(descriptor));
    keychain.offer(from, scripts);
    holdersOf(keychain).forEach(held -> widen(held, keychain.size()));
  }

  /** The derived scripts and progress that are not stored yet. */
  public List<DerivedScripts> unsaved() {
    return unsaved.stream().map(Keychain::unsaved).toList();
  }

  /** Says that the store now has all that {@link #unsaved} gave. */
  public void saved() {
    unsaved.forEach(Keychain::saved);
    unsaved.clear();
  }

  private boolean use(Script script, boolean paid) {
    boolean widened = false;
    for (Place place : places.of(script)) {
      if (place.held().watch.descriptor().isRanged()) {
        widened |= use(place.held().keychain, place.index(), paid);
      }
    }
    return widened;
  }

  @CanIgnoreReturnValue
  private boolean use(Keychain keychain, int index, boolean paid) {
    int unpaidBefore = index - Math.max(givenOut(keychain), keychain.nextUnpaid());
    // This payment ends the run of unpaid addresses, but a wallet that stops scanning within that
    // run would never see it.
    if (paid && index < keychain.nextUnused() && unpaidBefore >= WALLET_GAP) {
      keychain.walletNeeds(unpaidBefore + WALLET_GAP);
    }
    if (keychain.use(index, paid)) {
      unsaved.add(keychain);
    }
    // An invoice moves a window by one, unless it names an address further on.
    int available = keychain.size() + (paid ? 0 : 1);
    boolean widened = false;
    for (HeldWatch held : holdersOf(keychain)) {
      widened |= widen(held, available);
    }
    return widened;
  }

  private List<HeldWatch> holdersOf(Keychain keychain) {
    return holders.getOrDefault(keychain, List.of());
  }

  private void widenFully(Keychain keychain) {
    holdersOf(keychain).forEach(held -> widen(held, Integer.MAX_VALUE));
  }

  private int window(HeldWatch held) {
    int used = Math.max(givenOut(held.keychain), held.keychain.nextUnused());
    return held.watch.scriptsWatched(used + held.keychain.skip());
  }

  @CanIgnoreReturnValue
  private boolean widen(HeldWatch held, int available) {
    int before = held.indexed;
    int window = window(held);
    held.indexed = Math.max(before, Math.min(window, available));
    if (held.indexed < window) {
      shortOfScripts.add(held);
      held.keychain.fellShortBy(window - held.indexed);
    } else {
      shortOfScripts.remove(held);
    }
    places.index(held, before);
    if (held.watch.descriptor().isRanged()) {
      updateWanted(held.keychain);
      if (held.keychain.hasUnsavedScripts()) {
        unsaved.add(held.keychain);
      }
    }
    return held.indexed > before;
  }

  private HeldWatch held(String watchId) {
    return requireNonNull(byId.get(watchId), watchId);
  }
}
