package dev.confirmd.daemon;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Comparators;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.bitcoin.Tx;
import dev.confirmd.chain.HeaderTree;
import dev.confirmd.config.Config;
import dev.confirmd.http.Desk;
import dev.confirmd.http.Refusal;
import dev.confirmd.invoice.Account;
import dev.confirmd.invoice.InvoiceBook;
import dev.confirmd.invoice.InvoiceRequest;
import dev.confirmd.payment.InvoiceTerms;
import dev.confirmd.payment.Payees;
import dev.confirmd.payment.Terms;
import dev.confirmd.store.Resumed;
import dev.confirmd.store.Store;
import dev.confirmd.store.StoredWatch;
import dev.confirmd.store.Watches;
import dev.confirmd.text.BadInput;
import dev.confirmd.watch.Address;
import dev.confirmd.watch.Derived;
import dev.confirmd.watch.Rescan;
import dev.confirmd.watch.Watch;
import dev.confirmd.watch.WatchIndex;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Collections;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Who is being paid: the watches and the invoices, and the requests that change them. */
final class Registry implements Payees, Desk {
  private static final Logger log = LoggerFactory.getLogger(Registry.class);
  private static final int MAX_LISTED = 20;

  /** A clock that the tip does not show to be slow is slow by little more than this. */
  private static final Duration CLOCK_DOUBT = Duration.ofHours(2);

  private final Network network;
  private final Store store;
  private final InstantSource clock;
  private final HeaderTree tree;
  private final Runnable progress;
  private final InvoiceGate gate;
  private final WatchIndex watches;
  private final InvoiceBook invoices;
  private final Rescans rescans = new Rescans();

  private Instant latestInvoiceAt;

  /** Brings the stored watches into line with the configured ones. Those from the API stay. */
  Registry(
      Config config,
      Store store,
      Resumed resumed,
      InstantSource clock,
      HeaderTree tree,
      Runnable progress) {
    this.network = config.network();
    this.store = store;
    this.clock = clock;
    this.tree = tree;
    this.progress = progress;
    this.watches = new WatchIndex(store.tables().watches()::derived, progress);
    this.gate = new InvoiceGate(store, resumed, watches, rescans);
    this.latestInvoiceAt = store.tables().invoices().latestCreatedAt();
    this.invoices = new InvoiceBook(store.tables().invoices());
    store.write(tables -> configure(config.watches(), tables.watches()));
  }

  private boolean configure(List<Watch> configured, Watches table) {
    Map<String, Watch> unplaced = new LinkedHashMap<>();
    configured.forEach(watch -> unplaced.put(watch.id(), watch));
    List<StoredWatch> all = table.all();
    requireNoClash(configured, all);
    for (StoredWatch stored : all) {
      Watch old = stored.watch();
      Watch fresh = unplaced.get(old.id());
      boolean same = fresh != null && fresh.descriptor().equals(old.descriptor());
      if (!same && stored.configured()) {
        table.delete(old.id());
      } else {
        watches.add(same ? requireNonNull(fresh) : old, 0, List.of());
        rescans.resume(old.id(), stored.rescan());
        if (!stored.caughtUp()) {
          gate.hold(old.id());
        } else if (stored.rescan() != null) {
          gate.readMempoolFor(old.id());
        }
        if (same) {
          save(requireNonNull(unplaced.remove(old.id())), true, old.sinceHeight());
        }
      }
    }
    unplaced.values().forEach(watch -> addNew(watch, true, 0, List.of()));
    gate.planSkips(watches.all());
    table.save(watches.takeUnsaved());
    return true;
  }

  static void requireNoClash(List<Watch> configured, List<StoredWatch> stored) {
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
    boolean unheardOf =
        ranged && store.tables().watches().derivedCount(watch.descriptor().identity()) == 0;
    watches.add(watch, from, derived);
    save(watch, configured, null);
    if (unheardOf) {
      watches.oweSkips(watch.id(), gate.recentRestores(tree.tip().height()));
    }
    if (ranged) {
      gate.hold(watch.id());
    }
  }

  /** Stores a watch that is in the index, and starts its rescan if its since_height is new. */
  private void save(Watch watch, boolean configured, @Nullable Integer sinceBefore) {
    store.tables().watches().put(watch, configured, firstAddress(watch).text());
    if (watch.sinceHeight() != null && !watch.sinceHeight().equals(sinceBefore)) {
      startRescan(watch.id(), Rescan.from(watch.sinceHeight(), tree.tip().height(), false));
      gate.hold(watch.id());
    }
  }

  private void startRescan(String watchId, Rescan rescan) {
    store.tables().watches().setRescan(watchId, rescan);
    rescans.resume(watchId, rescan);
    gate.readMempoolFor(watchId);
  }

  /** Reads blocks that were passed over by mistake, for every watch. What it finds is news. */
  void readFrom(int height) {
    store.write(
        tables -> {
          watches.all().stream()
              .filter(watch -> !rescans.isRunning(watch.id()))
              .forEach(watch -> startRescan(watch.id(), Rescan.from(height, height - 1, true)));
          return true;
        });
  }

  /** Dates anew any invoice that was made while the clock ran far ahead. It would never expire. */
  void mendInvoiceDates(Instant now) {
    Instant stamp = tree.tip().header().time();
    Instant limit = Comparators.max(now, stamp).plus(CLOCK_DOUBT);
    if (latestInvoiceAt.isAfter(limit) && !tree.tip().isTooFarAheadOf(now)) {
      // Early enough that no block still to come is too old to pay it.
      Instant made = Comparators.min(now, stamp.plus(CLOCK_DOUBT));
      log.warn("Invoices were made while the clock ran ahead. They now count as made at {}", made);
      store.tables().invoices().redate(limit, made);
      invoices.reloadDeadlines();
      latestInvoiceAt = store.tables().invoices().latestCreatedAt();
    }
  }

  InvoiceGate gate() {
    return gate;
  }

  void logWatches() {
    List<Watch> all = watches.all();
    for (int i = 0; i < all.size(); i++) {
      // A long list of plain addresses would bury the rest.
      introduce(all.get(i), i < MAX_LISTED || all.get(i).descriptor().address().isEmpty());
    }
    if (all.isEmpty()) {
      log.warn(
          "Nothing is watched. Give an address with --watch, in the configuration, or through the API");
    } else if (all.size() > MAX_LISTED) {
      log.info("{} watches in all", all.size());
    }
  }

  private void introduce(Watch watch, boolean inFull) {
    if (inFull) {
      log.info(
          "Watching {}: {}, {} {}, policy {}",
          watch.id(),
          watch.descriptor().scriptType(),
          watch.descriptor().isRanged() ? "first address" : "address",
          firstAddress(watch).text(),
          watch.policy());
    }
    Stream.concat(watch.descriptor().warnings().stream(), shadowWarning(watch).stream())
        .forEach(warning -> log.warn("Watch {}: {}", watch.id(), warning));
  }

  private Optional<String> shadowWarning(Watch watch) {
    return Optional.ofNullable(watches.owner(watches.script(watch.id(), 0)))
        .filter(owner -> !owner.id().equals(watch.id()))
        .map(
            owner ->
                "The older watch " + owner.id() + " has this address too, and gets its payments");
  }

  private Address firstAddress(Watch watch) {
    return Address.of(watches.script(watch.id(), 0), network);
  }

  InvoiceBook invoices() {
    return invoices;
  }

  Rescans rescans() {
    return rescans;
  }

  List<Derived> takeDerived() {
    return watches.takeUnsaved();
  }

  @Override
  public boolean mayHave(long fingerprint) {
    return watches.mayHave(fingerprint) || invoices.mayHave(fingerprint);
  }

  @Override
  public @Nullable Terms termsFor(Tx.Output output) {
    return ownersTerms(output, Terms.Origin.LIVE);
  }

  @Override
  public @Nullable InvoiceTerms invoiceAt(Script script) {
    return invoices
        .payableTo(script)
        .map(invoice -> invoice.terms(watches.owner(script)))
        .orElse(null);
  }

  @Override
  public boolean notice(Tx.Output output) {
    return watches.paid(output);
  }

  /** The payees of a rescan of these watches. What is historical pays no invoice. */
  Payees rescanning(Set<String> watchIds, Terms.Origin origin) {
    return new Payees() {
      @Override
      public boolean mayHave(long fingerprint) {
        return Registry.this.mayHave(fingerprint);
      }

      @Override
      public @Nullable Terms termsFor(Tx.Output output) {
        Terms terms = ownersTerms(output, origin);
        return terms != null && !Collections.disjoint(watchIds, watches.watchesOf(output.script()))
            ? terms
            : null;
      }

      @Override
      public @Nullable InvoiceTerms invoiceAt(Script script) {
        return origin == Terms.Origin.LIVE ? Registry.this.invoiceAt(script) : null;
      }

      @Override
      public boolean notice(Tx.Output output) {
        return watches.paid(output);
      }
    };
  }

  private @Nullable Terms ownersTerms(Tx.Output output, Terms.Origin origin) {
    progress.run();
    Watch owner = watches.owner(output.script());
    return owner == null || output.sats() < owner.minAmountSats()
        ? null
        : new Terms(
            Address.of(output.script(), network).text(),
            owner.id(),
            owner.policy(),
            owner.metadata(),
            null,
            0,
            origin);
  }

  @Override
  public Made<StoredWatch> addWatch(Watch watch, int from, List<Script> derived) {
    Optional<Watch> namesake = watches.find(watch.id());
    if (namesake.isPresent() && !namesake.get().equals(watch)) {
      throw Refusal.clash(
          "The watch '"
              + watch.id()
              + "' exists, with other settings. Use another id, or delete it first.");
    }
    if (namesake.isEmpty()) {
      watches
          .twinOf(watch.descriptor())
          .ifPresent(
              twin -> {
                throw Refusal.clash(
                    "The watch '"
                        + twin.id()
                        + "' has the same addresses, and would get all their payments.");
              });
      store.write(
          tables -> {
            addNew(watch, false, from, derived);
            gate.planSkips(List.of(watch));
            tables.watches().save(watches.takeUnsaved());
            return true;
          });
      introduce(watch, true);
    }
    // It is no error, since the tip may be behind for a catch-up.
    Optional<String> ahead =
        Optional.ofNullable(watch.sinceHeight())
            .filter(height -> height > tree.tip().height() + 1)
            .map(
                height ->
                    "since_height is above the tip, "
                        + tree.tip().height()
                        + ", so no old payment has been looked for");
    return new Made<>(
        stored(watch.id()),
        namesake.isEmpty(),
        Stream.concat(shadowWarning(watch).stream(), ahead.stream()).toList());
  }

  @Override
  public StoredWatch removeWatch(String id) {
    StoredWatch watch = stored(id);
    if (watch.configured()) {
      throw Refusal.clash(
          "The watch '"
              + id
              + "' is in the configuration, and would return at the next start. Remove it there.");
    }
    store.tables().watches().delete(id);
    watches.remove(id);
    rescans.resume(id, null);
    gate.forget(id);
    log.info("No longer watching {}", id);
    return watch;
  }

  @Override
  public StoredWatch rescan(String watchId, int fromHeight, boolean notifies) {
    String id = stored(watchId).watch().id();
    if (fromHeight > tree.tip().height()) {
      throw new BadInput(
          "from_height: " + fromHeight + " is above the tip: give up to " + tree.tip().height());
    }
    startRescan(id, Rescan.from(fromHeight, tree.tip().height(), notifies));
    return stored(id);
  }

  private StoredWatch stored(String id) {
    return store.tables().watches().find(id).orElseThrow(() -> Refusal.noSuch("watch", id));
  }

  @Override
  public Made<Account> createInvoice(InvoiceRequest request) {
    Made<Account> made =
        new Issuer(network, store, clock, tree, gate, watches, invoices, rescans).create(request);
    latestInvoiceAt = Comparators.max(latestInvoiceAt, made.value().invoice().createdAt());
    return made;
  }
}
