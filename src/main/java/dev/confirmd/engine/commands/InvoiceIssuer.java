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
import java.util.Set;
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

  /**
   * Makes a new invoice, which {@link Issuance} must then store.
   *
   * @param price the exchange rate, or null if the amount is in bitcoin
   */
  Created<InvoiceBalance> open(InvoiceRequest request, @Nullable Price price) {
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
    return new Created<>(
        new InvoiceBalance(
            invoice, List.of(), owner == null ? Set.of() : owner.descriptor().doubts()),
        true,
        unused.take(
            address.script(),
            owner,
            invoice.created(),
            UnusedAddresses.Holder.INVOICE,
            invoice.id()));
  }

  /** Starts to follow a new invoice, now that it is stored. */
  void stored(Created<InvoiceBalance> made) {
    Invoice invoice = made.value().invoice();
    invoices.add(invoice);
    log.info(
        "Invoice {}: {} sats to {}, until {}",
        invoice.id(),
        invoice.sats(),
        invoice.address().text(),
        invoice.expiresAt());
    made.warnings().forEach(warning -> log.warn("Invoice {}: {}", invoice.id(), warning));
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
