package dev.confirmd.engine.commands;

import com.google.common.collect.Comparators;
import com.google.common.collect.Multiset;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.engine.watches.DepositAddresses;
import dev.confirmd.engine.watches.WatchReadiness;
import dev.confirmd.ledger.chain.HeaderTree;
import dev.confirmd.ledger.invoice.InvoiceLedger;
import dev.confirmd.ledger.payment.Creation;
import dev.confirmd.ledger.watch.Watch;
import dev.confirmd.ledger.watch.WatchIndex;
import dev.confirmd.store.Store;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Show;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Chooses the addresses of invoices and deposits, so that none is given out twice or could hold old
 * money.
 */
public final class UnusedAddresses {
  private static final Logger log = LoggerFactory.getLogger(UnusedAddresses.class);

  /** If the system clock were slow by much more than this, the tip's header time would show it. */
  private static final Duration CLOCK_DOUBT = Duration.ofHours(2);

  /** What an address can be given to. */
  enum Holder {
    INVOICE,
    ADDRESS;

    private String describe(String id) {
      return this == INVOICE
          ? "the invoice '" + id + "'. An address serves one invoice ever."
          : "the deposit address '" + id + "', so no invoice can have it.";
    }
  }

  private final Store store;
  private final InstantSource clock;
  private final HeaderTree tree;
  private final WatchReadiness readiness;
  private final WatchIndex watches;
  private final DepositAddresses deposits;
  private final InvoiceLedger invoices;
  private Instant latestIssuedAt;

  /**
   * Who has each address that was taken since the last {@link #commit}, in the words of {@link
   * #holderOf}.
   */
  private final Map<Script, String> taken = new HashMap<>();

  UnusedAddresses(
      Store store,
      InstantSource clock,
      HeaderTree tree,
      WatchReadiness readiness,
      WatchIndex watches,
      DepositAddresses deposits,
      InvoiceLedger invoices) {
    this.store = store;
    this.clock = clock;
    this.tree = tree;
    this.readiness = readiness;
    this.watches = watches;
    this.deposits = deposits;
    this.invoices = invoices;
    this.latestIssuedAt = readLatestIssuedAt();
  }

  private Instant readLatestIssuedAt() {
    return Comparators.max(
        store.tables().invoices().latestCreatedAt(),
        store
            .tables()
            .addresses()
            .newest()
            .map(address -> address.created().at())
            .orElse(Instant.EPOCH));
  }

  Watch watch(String id) {
    return watches
        .find(id)
        .orElseThrow(
            () ->
                new BadInput(
                    "watch_id: no watch has the id " + Show.quoted(id) + ": add it first"));
  }

  /**
   * Returns the index of the watch's next unused address. Skips addresses that were given out
   * before the watch covered them.
   */
  int nextIndex(Watch watch) {
    if (!watch.descriptor().isRanged()) {
      return 0;
    }
    while (holderOf(watches.script(watch.id(), watches.nextUnused(watch.id()))).isPresent()) {
      watches.passOver(watch.id());
    }
    return watches.nextUnused(watch.id());
  }

  /** Names what already has this script, and says why that is for good. */
  Optional<String> holderOf(Script script) {
    return Optional.ofNullable(taken.get(script))
        .or(() -> invoices.payableTo(script).map(invoice -> Holder.INVOICE.describe(invoice.id())))
        .or(() -> deposits.at(script).map(deposit -> Holder.ADDRESS.describe(deposit.id())));
  }

  /**
   * Has the holders of the watches' next addresses read together.
   *
   * @param counts how many addresses are about to be taken from each watch
   */
  void expect(Multiset<String> counts) {
    Supplier<Stream<Script>> scripts =
        () ->
            counts.entrySet().stream()
                .flatMap(each -> nextScripts(each.getElement(), each.getCount()));
    invoices.expect(scripts);
    deposits.expect(scripts);
  }

  private Stream<Script> nextScripts(String watchId, int count) {
    return watches.find(watchId).filter(watch -> watch.descriptor().isRanged()).stream()
        .flatMap(
            watch ->
                IntStream.range(0, count)
                    .mapToObj(
                        ahead -> watches.script(watchId, watches.nextUnused(watchId) + ahead)));
  }

  /** The present, as the creation of an invoice or a deposit address. */
  Creation now() {
    Instant now = clock.instant().truncatedTo(ChronoUnit.MILLIS);
    return new Creation(now, tree.minersTime(now), tree.best().height());
  }

  /**
   * Takes an address for an invoice or a deposit address. No one may be told of it before {@link
   * #commit}.
   *
   * @param owner the watch that it comes from, if any
   * @return the warnings for the caller
   */
  List<String> take(
      Script script, @Nullable Watch owner, Creation created, Holder holder, String holderId) {
    String what = holder.name().toLowerCase(Locale.ROOT);
    requireCaughtUp(owner, what);
    if (tree.showsClockSlow(created.at())) {
      throw Refusal.unavailable(
          "This machine's clock is over two hours behind the newest block, so the "
              + what
              + " would have the wrong times. Set it right.");
    }
    watches.issued(script);
    taken.put(script, holder.describe(holderId));
    latestIssuedAt = Comparators.max(latestIssuedAt, created.at());
    if (owner == null) {
      return List.of();
    }
    readiness.addressIssued(owner.id());
    return warnings(owner);
  }

  /**
   * Stores the addresses that have been taken, in one commit with the records that say who has
   * them.
   */
  void commit(Consumer<Store.Tables> records) {
    invoices.forget();
    deposits.forget();
    if (!taken.isEmpty()) {
      store.write(
          tables -> {
            readiness.saveTo(tables.watches());
            records.accept(tables);
            return true;
          });
      taken.clear();
    }
  }

  private void requireCaughtUp(@Nullable Watch owner, String what) {
    if (!readiness.isCaughtUp()) {
      throw Refusal.catchingUp(
          "confirmd has yet to catch up with its node, since its first start or a restore, so old money could pay this "
              + what
              + ". /v1/status shows how far it is.");
    }
    if (owner != null && !readiness.allowsIssuing(owner.id())) {
      throw Refusal.catchingUp(
          "confirmd is still catching up for the watch '"
              + owner.id()
              + "', so old money could pay this "
              + what
              + ". That takes until any rescan has ended, and after a restore up to five minutes.");
    }
  }

  private List<String> warnings(Watch owner) {
    List<String> warnings = new ArrayList<>();
    if (watches.unpaidRun(owner.id()) > WatchIndex.WALLET_GAP) {
      warnings.add(
          "%s addresses of %s in a row are unpaid, past the gap of %s that wallets usually scan. Raise the wallet's gap limit, or it will not show this payment"
              .formatted(watches.unpaidRun(owner.id()), owner.id(), WatchIndex.WALLET_GAP));
    }
    if (readiness.isRescanning(owner.id())) {
      warnings.add(
          "The rescan of "
              + owner.id()
              + " has not finished, so this address may have been used before");
    }
    return warnings;
  }

  /**
   * Corrects the times of what was given out while the system clock was far ahead. Otherwise an
   * invoice would never expire, and new money would look older than its address.
   */
  public void correctFutureDates(Instant now) {
    Instant stamp = tree.tip().header().time();
    Instant limit = Comparators.max(now, stamp).plus(CLOCK_DOUBT);
    if (latestIssuedAt.isAfter(limit) && !tree.showsClockSlow(now)) {
      // Early enough that no block still to come is too old to pay it.
      Instant made = Comparators.min(now, stamp.plus(CLOCK_DOUBT));
      log.warn(
          "Invoices or addresses were made while the clock ran ahead. They now count as made at {}",
          made);
      store.tables().invoices().redate(limit, made);
      store.tables().addresses().redate(limit, made);
      invoices.reloadDeadlines();
      latestIssuedAt = readLatestIssuedAt();
    }
  }
}
