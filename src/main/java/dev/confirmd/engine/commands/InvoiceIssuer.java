package dev.confirmd.engine.commands;

import static java.util.Objects.requireNonNull;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.ledger.invoice.Invoice;
import dev.confirmd.ledger.invoice.InvoiceBalance;
import dev.confirmd.ledger.invoice.InvoiceLedger;
import dev.confirmd.ledger.invoice.InvoiceRequest;
import dev.confirmd.ledger.invoice.Price;
import dev.confirmd.ledger.watch.Watch;
import dev.confirmd.ledger.watch.WatchIndex;
import dev.confirmd.store.Store;
import dev.confirmd.wallet.descriptor.Address;
import java.security.SecureRandom;
import java.util.HexFormat;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Makes invoices, each at an address of its own. */
public final class InvoiceIssuer {
  private static final Logger log = LoggerFactory.getLogger(InvoiceIssuer.class);

  private static final SecureRandom RANDOM = new SecureRandom();
  private static final int TOKEN_BYTES = 16;

  private final Network network;
  private final Store store;
  private final UnusedAddresses unused;
  private final WatchIndex watches;
  private final InvoiceLedger invoices;

  InvoiceIssuer(
      Network network,
      Store store,
      UnusedAddresses unused,
      WatchIndex watches,
      InvoiceLedger invoices) {
    this.network = network;
    this.store = store;
    this.unused = unused;
    this.watches = watches;
    this.invoices = invoices;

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
    Watch named =
        request.payee().watchId() == null ? null : unused.watch(request.payee().watchId());
    Address address =
        named == null
            ? Address.parse(requireNonNull(request.payee().address()), network)
            : Address.of(watches.script(named.id(), unused.nextIndex(named)), network);
    Optional<String> holder = unused.holderOf(address.script());
    if (holder.isPresent()) {
      throw Refusal.conflict(address.text() + " belongs to " + holder.get());
    }
    Watch owner = named == null ? watches.owner(address.script()) : named;
    Invoice invoice =
        Invoice.open(
            request,
            price,
            address,
            owner,
            request.order().storeId() == null ? newCheckoutToken() : request.id(),
            unused.now());
    List<String> warnings =
        unused.issue(
            address.script(),
            owner,
            invoice.created(),
            "invoice",
            tables -> tables.invoices().insert(invoice));
    invoices.add(invoice);
    log.info(
        "Invoice {}: {} sats to {}, until {}",
        invoice.id(),
        invoice.sats(),
        address.text(),
        invoice.expiresAt());

    warnings.forEach(warning -> log.warn("Invoice {}: {}", invoice.id(), warning));
    return new Created<>(
        store.tables().invoices().find(invoice.id()).orElseThrow(), true, warnings);
  }

  public static String newCheckoutToken() {
    byte[] token = new byte[TOKEN_BYTES];
    RANDOM.nextBytes(token);
    return HexFormat.of().formatHex(token);
  }

  /** Cancels an invoice. Returns false if it was already cancelled. */
  boolean cancel(String id) {
    if (store
        .tables()
        .invoices()
        .withoutPayments(id)
        .orElseThrow(() -> Refusal.noSuch("invoice", id))
        .isCancelled()) {
      return false;
    }
    store.tables().invoices().cancel(id);
    invoices.cancelled(id);
    return true;
  }
}
