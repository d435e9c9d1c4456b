package dev.confirmd.engine.commands;

import com.google.common.collect.Comparators;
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
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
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

  private final Store store;
  private final InstantSource clock;
  private final HeaderTree tree;
  private final WatchReadiness readiness;
  private final WatchIndex watches;
  private final DepositAddresses deposits;
  private final InvoiceLedger invoices;
  private Instant latestIssuedAt;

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
    return invoices
        .payableTo(script)
        .map(invoice -> "the invoice '" + invoice.id() + "'. An address serves one invoice ever.")
        .or(
            () ->
                deposits
                    .at(script)
                    .map(
                        deposit ->
                            "the deposit address '"
                                + deposit.id()
                                + "', so no invoice can have it."));
  }

  /** The present, as the creation of an invoice or a deposit address. */
  Creation now() {
    Instant now = clock.instant().truncatedTo(ChronoUnit.MILLIS);
    return new Creation(now, tree.minersTime(now), tree.best().height());
  }

  /**
   * Gives out an address, in one commit with the record that says who has it.
   *
   * @param owner the watch that it comes from, if any
   * @param what the kind of record, for the refusals
   * @return the warnings for the caller
   */
  List<String> issue(
      Script script,
      @Nullable Watch owner,
      Creation created,
      String what,
      Consumer<Store.Tables> record) {
    requireCaughtUp(owner, what);
    if (tree.showsClockSlow(created.at())) {
      throw Refusal.unavailable(
          "This machine's clock is over two hours behind the newest block, so the "
              + what
              + " would have the wrong times. Set it right.");
    }
    watches.issued(script);
    store.write(
        tables -> {
          readiness.saveTo(tables.watches());
          record.accept(tables);
          return true;
        });
    latestIssuedAt = Comparators.max(latestIssuedAt, created.at());
    if (owner == null) {
      return List.of();
    }
    readiness.addressIssued(owner.id());
    return warnings(owner);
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
