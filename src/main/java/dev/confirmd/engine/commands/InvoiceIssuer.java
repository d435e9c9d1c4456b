package dev.confirmd.engine.commands;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Comparators;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.engine.watches.WatchReadiness;
import dev.confirmd.ledger.chain.HeaderTree;
import dev.confirmd.ledger.invoice.Invoice;
import dev.confirmd.ledger.invoice.InvoiceBalance;
import dev.confirmd.ledger.invoice.InvoiceLedger;
import dev.confirmd.ledger.invoice.InvoiceRequest;
import dev.confirmd.ledger.invoice.Price;
import dev.confirmd.ledger.payment.InvoiceTerms;
import dev.confirmd.ledger.watch.Watch;
import dev.confirmd.ledger.watch.WatchIndex;
import dev.confirmd.store.Store;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Show;
import dev.confirmd.wallet.descriptor.Address;
import java.security.SecureRandom;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Makes invoices, each at an address of its own. */
public final class InvoiceIssuer {
  private static final Logger log = LoggerFactory.getLogger(InvoiceIssuer.class);

  /** If the system clock were slow by much more than this, the tip's header time would show it. */
  private static final Duration CLOCK_DOUBT = Duration.ofHours(2);

  private static final SecureRandom RANDOM = new SecureRandom();
  private static final int TOKEN_BYTES = 16;

  private final Network network;
  private final Store store;
  private final InstantSource clock;
  private final HeaderTree tree;
  private final WatchReadiness readiness;
  private final WatchIndex watches;
  private final InvoiceLedger invoices;

  private Instant latestInvoiceAt;

  InvoiceIssuer(
      Network network,
      Store store,
      InstantSource clock,
      HeaderTree tree,
      WatchReadiness readiness,
      WatchIndex watches,
      InvoiceLedger invoices) {
    this.network = network;
    this.store = store;
    this.clock = clock;
    this.tree = tree;
    this.readiness = readiness;
    this.watches = watches;
    this.invoices = invoices;

    this.latestInvoiceAt = store.tables().invoices().latestCreatedAt();
    while (store.tables().invoices().fillInCheckoutTokens(InvoiceIssuer::newCheckoutToken)) {
      log.info("Giving older invoices their checkout links");
    }
  }

  /** Returns the invoice that an identical earlier request created, if any. */
  Optional<Created<InvoiceBalance>> repeated(InvoiceRequest request) {
    Optional<InvoiceBalance> sameId = store.tables().invoices().find(request.id());
    if (sameId.isPresent() && !sameId.get().invoice().request().equals(request)) {
      throw Refusal.conflict(
          "The invoice '" + request.id() + "' exists, from a different request. Use another id.");
    }
    return sameId.map(first -> new Created<>(first, false, List.of()));
  }

  /**
   * Creates an invoice.
   *
   * @param price the exchange rate, or null if the amount is in bitcoin
   */
  public Created<InvoiceBalance> create(InvoiceRequest request, @Nullable Price price) {
    Optional<Created<InvoiceBalance>> first = repeated(request);
    if (first.isPresent()) {
      return first.get();
    }
    Address address =
        request.payee().watchId() == null
            ? Address.parse(requireNonNull(request.payee().address()), network)
            : nextAddress(request.payee().watchId());
    invoices
        .payableTo(address.script())
        .ifPresent(
            other -> {
              throw Refusal.conflict(
                  address.text()
                      + " belongs to the invoice '"
                      + other.id()
                      + "'. An address serves one invoice ever.");
            });
    Watch owner =
        request.payee().watchId() == null
            ? watches.owner(address.script())
            : watches.find(request.payee().watchId()).orElseThrow();
    Instant now = clock.instant().truncatedTo(ChronoUnit.MILLIS);
    Invoice invoice =
        Invoice.open(
            request,
            price,
            address,
            owner,
            request.order().storeId() == null ? newCheckoutToken() : request.id(),
            new InvoiceTerms.Creation(now, tree.minersTime(now), tree.best().height()));
    requireCaughtUp(owner);
    if (tree.showsClockSlow(now)) {
      throw Refusal.unavailable(
          "This machine's clock is over two hours behind the newest block, so the invoice would have the wrong expiry. Set it right.");
    }
    watches.issued(address.script());
    store.write(
        tables -> {
          tables.invoices().insert(invoice);
          readiness.saveTo(tables.watches());
          return true;
        });
    invoices.add(invoice);
    latestInvoiceAt = Comparators.max(latestInvoiceAt, now);
    if (owner != null) {
      readiness.invoiceMade(owner.id());
    }
    log.info(
        "Invoice {}: {} sats to {}, until {}",
        invoice.id(),
        invoice.sats(),
        address.text(),
        invoice.expiresAt());
    List<String> warnings = owner == null ? List.of() : warnings(owner);
    warnings.forEach(warning -> log.warn("Invoice {}: {}", invoice.id(), warning));
    return new Created<>(
        store.tables().invoices().find(invoice.id()).orElseThrow(), true, warnings);
  }

  private void requireCaughtUp(@Nullable Watch owner) {
    if (!readiness.isCaughtUp()) {
      throw Refusal.catchingUp(
          "confirmd has yet to catch up with its node, since its first start or a restore, so old money could pay this invoice. /v1/status shows how far it is.");
    }
    if (owner != null && !readiness.allowsInvoices(owner.id())) {
      throw Refusal.catchingUp(
          "confirmd is still catching up for the watch '"
              + owner.id()
              + "', so old money could pay this invoice. That takes until any rescan has ended, and after a restore up to five minutes.");
    }
  }

  public static String newCheckoutToken() {
    byte[] token = new byte[TOKEN_BYTES];
    RANDOM.nextBytes(token);
    return HexFormat.of().formatHex(token);
  }

  /** Cancels an existing invoice. Returns false if it was already cancelled. */
  boolean cancel(String id) {
    if (store.tables().invoices().withoutPayments(id).orElseThrow().isCancelled()) {
      return false;
    }
    store.tables().invoices().cancel(id);
    invoices.cancelled(id);
    return true;
  }

  /**
   * Returns the watch's next unused address. Skips addresses that were given to invoices explicitly
   * before the watch covered them.
   */
  private Address nextAddress(String watchId) {
    Watch watch =
        watches
            .find(watchId)
            .orElseThrow(
                () ->
                    new BadInput(
                        "watch_id: no watch has the id "
                            + Show.quoted(watchId)
                            + ": add it first"));
    if (!watch.descriptor().isRanged()) {
      return Address.of(watches.script(watchId, 0), network);
    }
    while (true) {
      Script script = watches.script(watchId, watches.nextUnused(watchId));
      if (invoices.payableTo(script).isEmpty()) {
        return Address.of(script, network);
      }
      watches.passOver(watchId);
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
   * Corrects the times of invoices that were created while the system clock was far ahead, since
   * they would otherwise never expire.
   */
  public void correctFutureDates(Instant now) {
    Instant stamp = tree.tip().header().time();
    Instant limit = Comparators.max(now, stamp).plus(CLOCK_DOUBT);
    if (latestInvoiceAt.isAfter(limit) && !tree.showsClockSlow(now)) {
      // Early enough that no block still to come is too old to pay it.
      Instant made = Comparators.min(now, stamp.plus(CLOCK_DOUBT));
      log.warn("Invoices were made while the clock ran ahead. They now count as made at {}", made);
      store.tables().invoices().redate(limit, made);
      invoices.reloadDeadlines();
      latestInvoiceAt = store.tables().invoices().latestCreatedAt();
    }
  }
}
