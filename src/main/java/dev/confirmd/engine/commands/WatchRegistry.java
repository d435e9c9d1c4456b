package dev.confirmd.engine.commands;

import static java.util.Objects.requireNonNull;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.engine.watches.DepositAddresses;
import dev.confirmd.engine.watches.WatchReadiness;
import dev.confirmd.ledger.chain.HeaderTree;
import dev.confirmd.ledger.report.WatchWarnings;
import dev.confirmd.ledger.watch.Rescan;
import dev.confirmd.ledger.watch.StoredWatch;
import dev.confirmd.ledger.watch.Watch;
import dev.confirmd.ledger.watch.WatchIndex;
import dev.confirmd.ledger.watch.WatchRequest;
import dev.confirmd.store.Store;
import dev.confirmd.store.tables.Watches;
import dev.confirmd.text.BadInput;
import dev.confirmd.wallet.descriptor.Address;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Adds, removes and rescans watches, keeping memory and the store consistent. */
public final class WatchRegistry {
  private static final Logger log = LoggerFactory.getLogger(WatchRegistry.class);
  private static final int MAX_LISTED = 20;

  private final Network network;
  private final Store store;
  private final HeaderTree tree;
  private final WatchIndex watches;
  private final WatchReadiness readiness;
  private final DepositAddresses deposits;

  WatchRegistry(
      Network network,
      Store store,
      HeaderTree tree,
      WatchIndex watches,
      WatchReadiness readiness,
      DepositAddresses deposits) {
    this.network = network;
    this.store = store;
    this.tree = tree;
    this.watches = watches;
    this.readiness = readiness;
    this.deposits = deposits;
  }

  /** Updates the stored watches to match the configuration. Watches added by the API are kept. */
  void load(List<Watch> configured) {
    store.write(tables -> configure(configured, tables.watches()));
    deposits.watchesChanged();
  }

  private boolean configure(List<Watch> configured, Watches table) {
    Map<String, Watch> unplaced = new LinkedHashMap<>();
    configured.forEach(watch -> unplaced.put(watch.id(), watch));
    table.fillInDoubts();
    List<StoredWatch> all = table.all();
    requireNoConflict(configured, all);
    for (StoredWatch stored : all) {
      Watch old = stored.watch();
      Watch fresh = unplaced.get(old.id());
      boolean same = fresh != null && fresh.descriptor().equals(old.descriptor());
      if (!same && stored.configured()) {
        table.delete(old.id());
      } else {
        watches.add(same ? requireNonNull(fresh) : old, 0, List.of());
        readiness.resume(stored);
        if (same) {
          save(requireNonNull(unplaced.remove(old.id())), true, old.sinceHeight());
        }
      }
    }
    unplaced.values().forEach(watch -> addNew(watch, true, 0, List.of()));
    table.clearShadows();
    watches.all().forEach(this::storeShadow);
    planSkips(watches.all());
    readiness.saveTo(table);
    return true;
  }

  public static void requireNoConflict(List<Watch> configured, List<StoredWatch> stored) {
    Map<String, Watch> fromApi = new HashMap<>();
    stored.stream()
        .filter(each -> !each.configured())
        .forEach(each -> fromApi.put(each.watch().id(), each.watch()));
    for (Watch watch : configured) {
      if (!fromApi.getOrDefault(watch.id(), watch).descriptor().equals(watch.descriptor())) {
        throw new BadInput(
            "the watch '"
                + watch.id()
                + "' was added through the API for other addresses: give the configured one another id");
      }
    }
  }

  private void addNew(Watch watch, boolean configured, int from, List<Script> derived) {
    boolean ranged = watch.descriptor().isRanged();
    boolean neverDerived =
        ranged
            && store.tables().watches().descriptors().derivedCount(watch.descriptor().identity())
                == 0;
    watches.add(watch, from, derived);
    save(watch, configured, null);
    if (neverDerived) {
      watches.scheduleSkips(watch.id(), readiness.recentRestores(tree.tip().height()));
    }
    if (ranged) {
      readiness.hold(watch.id());
    }
  }

  /** Stores a watch that is in the index, and starts its rescan if its since_height is new. */
  private void save(Watch watch, boolean configured, @Nullable Integer sinceBefore) {
    store.tables().watches().put(watch, configured, firstAddress(watch).text());
    if (watch.sinceHeight() != null && !watch.sinceHeight().equals(sinceBefore)) {
      readiness.startRescan(
          watch.id(), Rescan.from(watch.sinceHeight(), tree.tip().height(), false));
      readiness.hold(watch.id());
    }
  }

  /**
   * After a restore, works out how many addresses each of these watches must skip, because lost
   * invoices or deposit addresses may have used them. A watch is held until it has skipped them.
   */
  private void planSkips(Collection<Watch> candidates) {
    List<String> due = candidates.stream().map(Watch::id).filter(watches::isSkipDue).toList();
    if (due.isEmpty()) {
      return;
    }
    Map<String, Integer> ofInvoices = longestUnpaidRuns(store.tables().invoices()::forEachInOrder);
    Map<String, Integer> ofDeposits = longestUnpaidRuns(store.tables().addresses()::forEachInOrder);
    for (String id : due) {
      watches.planSkip(id, ofInvoices.getOrDefault(id, 0) + ofDeposits.getOrDefault(id, 0));
      readiness.hold(id);
    }
  }

  /** The longest run of unpaid scripts of each watch, among those that the source gives. */
  private Map<String, Integer> longestUnpaidRuns(Consumer<BiConsumer<Script, Boolean>> source) {
    Map<String, Integer> runs = new HashMap<>();
    Map<String, Integer> longest = new HashMap<>();
    source.accept(
        (script, paid) -> {
          for (String id : watches.watchesOf(script)) {
            int run = paid ? 0 : runs.getOrDefault(id, 0) + 1;
            runs.put(id, run);
            longest.merge(id, run, Math::max);
          }
        });
    return longest;
  }

  /**
   * Makes every watch rescan from this height, because those blocks were skipped by mistake. The
   * payments found raise events as new ones do.
   */
  public void readFrom(int height) {
    watches.all().stream()
        .filter(watch -> !readiness.isRescanningFrom(watch.id(), height))
        .forEach(watch -> readiness.startRescan(watch.id(), Rescan.from(height, height - 1, true)));
  }

  public void logWatches() {
    List<Watch> all = watches.all();
    for (int i = 0; i < all.size(); i++) {
      // A long list of plain addresses would bury the rest.
      logWatch(all.get(i), i < MAX_LISTED || all.get(i).descriptor().address().isEmpty());
    }
    if (all.isEmpty()) {
      log.warn(
          "Nothing is watched. Give an address with --watch, in the configuration, or through the API");
    } else if (all.size() > MAX_LISTED) {
      log.info("{} watches in all", all.size());
    }
  }

  private void logWatch(Watch watch, boolean inFull) {
    if (inFull) {
      log.info(
          "Watching {}: {}, {} {}, policy {}",
          watch.id(),
          watch.descriptor().scriptType(),
          watch.descriptor().isRanged() ? "first address" : "address",
          firstAddress(watch).text(),
          watch.policy());
    }
    Stream.concat(
            watch.descriptor().warnings().stream(),
            shadowOf(watch).map(WatchWarnings::shadowedBy).stream())
        .forEach(warning -> log.warn("Watch {}: {}", watch.id(), warning));
  }

  /** Returns the id of the older watch that owns this watch's first address, if any. */
  private Optional<String> shadowOf(Watch watch) {
    return Optional.ofNullable(watches.owner(watches.script(watch.id(), 0)))
        .map(Watch::id)
        .filter(owner -> !owner.equals(watch.id()));
  }

  private void storeShadow(Watch watch) {
    shadowOf(watch).ifPresent(older -> store.tables().watches().setShadow(watch.id(), older));
  }

  private Address firstAddress(Watch watch) {
    return Address.of(watches.script(watch.id(), 0), network);
  }

  /**
   * Adds a watch.
   *
   * @param derived its scripts from index {@code from}, which the caller has derived so that the
   *     state thread is not held up
   */
  public Created<StoredWatch> add(WatchRequest request, int from, List<Script> derived) {
    Watch watch = request.watch();
    Optional<Watch> sameId = watches.find(watch.id());
    if (sameId.isPresent() && !request.repeats(sameId.get())) {
      throw Refusal.conflict(
          "The watch '"
              + watch.id()
              + "' exists, with other settings. Use another id, or delete it first.");
    }
    if (sameId.isEmpty()) {
      watches
          .twinOf(watch.descriptor())
          .ifPresent(
              twin -> {
                throw Refusal.conflict(
                    "The watch '"
                        + twin.id()
                        + "' has the same addresses, and would get all their payments.");
              });
      store.write(
          tables -> {
            addNew(watch, false, from, derived);
            storeShadow(watch);
            planSkips(List.of(watch));
            readiness.saveTo(tables.watches());
            return true;
          });
      logWatch(watch, true);
    } else if (request.confirmed() && !stored(watch.id()).configured()) {
      store.tables().watches().setDoubts(watch.id(), Set.of());
      watches.clearDoubts(watch.id());
    }
    return new Created<>(stored(watch.id()), sameId.isEmpty(), List.of());
  }

  public StoredWatch remove(String id) {
    StoredWatch watch = stored(id);
    if (watch.configured()) {
      throw Refusal.conflict(
          "The watch '"
              + id
              + "' is in the configuration, and would return at the next start. Remove it there.");
    }
    store.write(
        tables -> {
          tables.watches().delete(id);
          watches.remove(id);
          for (String younger : tables.watches().shadowedBy(id)) {
            tables
                .watches()
                .setShadow(younger, watches.find(younger).flatMap(this::shadowOf).orElse(null));
          }
          return true;
        });
    readiness.forget(id);
    if (watch.watch().descriptor().isRanged()) {
      deposits.watchesChanged();
    }
    log.info("No longer watching {}", id);
    return watch;
  }

  /** Starts a rescan, in place of any that the watch has running. */
  public StoredWatch rescan(String watchId, int fromHeight, boolean notifies) {
    String id = stored(watchId).watch().id();
    if (fromHeight > tree.tip().height()) {
      throw new BadInput(
          "from_height: " + fromHeight + " is above the tip: give up to " + tree.tip().height());
    }
    readiness.startRescan(id, Rescan.from(fromHeight, tree.tip().height(), notifies));
    return store.write(
        tables -> {
          readiness.saveTo(tables.watches());
          return stored(id);
        });
  }

  private StoredWatch stored(String id) {
    return store.tables().watches().find(id).orElseThrow(() -> Refusal.noSuch("watch", id));
  }
}
