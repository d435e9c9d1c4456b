package dev.confirmd.engine.commands;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.Lists;
import com.google.common.collect.Multiset;
import dev.confirmd.ledger.invoice.InvoiceBalance;
import dev.confirmd.ledger.invoice.InvoiceRequest;
import dev.confirmd.ledger.invoice.Price;
import dev.confirmd.ledger.watch.DepositAddress;
import dev.confirmd.store.Store;
import dev.confirmd.text.BadInput;
import dev.confirmd.wallet.descriptor.Descriptor;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicReference;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The requests for invoices and deposit addresses that share one commit. They are decided in their
 * order, as if each came alone.
 *
 * <p>Each method that takes a request returns its answer as a supplier, which may be called only
 * after {@link #commit}. The supplier throws if its request was refused. A repeated request gets
 * back what the first one made.
 */
public final class Issuance {
  private final ShopState shop;
  private final List<Runnable> decisions = new ArrayList<>();
  private final Set<String> invoiceIds = new HashSet<>();
  private final Set<String> addressIds = new HashSet<>();
  private final Multiset<String> watchIds = HashMultiset.create();

  // The requested invoices and addresses that exist, whether they are stored yet or not.
  private final Map<String, InvoiceBalance> invoices = new HashMap<>();
  private final Map<String, DepositAddress> addresses = new HashMap<>();

  private final List<Created<InvoiceBalance>> newInvoices = new ArrayList<>();
  private final Map<DepositAddress, Descriptor> newAddresses = new LinkedHashMap<>();

  public Issuance(ShopState shop) {
    this.shop = shop;
  }

  /**
   * Asks for an invoice.
   *
   * @param price the exchange rate, or null if the amount is in bitcoin
   */
  public Supplier<Created<InvoiceBalance>> invoice(InvoiceRequest request, @Nullable Price price) {
    invoiceIds.add(request.id());
    Optional.ofNullable(request.payee().watchId()).ifPresent(watchIds::add);
    return decide(() -> madeBefore(request).orElseGet(() -> open(request, price)));
  }

  /** Asks only for the invoice that the same request has made before. */
  Supplier<Optional<Created<InvoiceBalance>>> repeated(InvoiceRequest request) {
    invoiceIds.add(request.id());
    return decide(() -> madeBefore(request));
  }

  private Optional<Created<InvoiceBalance>> madeBefore(InvoiceRequest request) {
    Optional<InvoiceBalance> sameId = Optional.ofNullable(invoices.get(request.id()));
    if (sameId.isPresent() && !sameId.get().invoice().request().equals(request)) {
      throw differentRequest("invoice", request.id());
    }
    return sameId.map(first -> new Created<>(first, false, List.of()));
  }

  private Created<InvoiceBalance> open(InvoiceRequest request, @Nullable Price price) {
    Created<InvoiceBalance> made = shop.issuer().open(request, price);
    invoices.put(request.id(), made.value());
    newInvoices.add(made);
    return made;
  }

  /** Asks for a deposit address. */
  public Supplier<Created<DepositAddress>> address(DepositAddress.Request request) {
    addressIds.add(request.id());
    watchIds.add(request.watchId());
    Supplier<Created<DepositAddress>> decided = decide(() -> madeBeforeOrOpen(request));
    return () -> {
      Created<DepositAddress> made = decided.get();
      return new Created<>(
          requireNonNull(addresses.get(request.id())), made.isNew(), made.warnings());
    };
  }

  private Created<DepositAddress> madeBeforeOrOpen(DepositAddress.Request request) {
    DepositAddress sameId = addresses.get(request.id());
    if (sameId != null) {
      if (!sameId.request().equals(request)) {
        throw differentRequest("address", request.id());
      }
      return new Created<>(sameId, false, List.of());
    }
    Created<DepositAddress> made = shop.addresses().open(request);
    addresses.put(request.id(), made.value());
    newAddresses.put(made.value(), shop.unused().watch(request.watchId()).descriptor());
    return made;
  }

  private static Refusal differentRequest(String what, String id) {
    return Refusal.conflict(
        "The " + what + " '" + id + "' exists, from a different request. Use another id.");
  }

  private <T> Supplier<T> decide(Supplier<T> decision) {
    AtomicReference<Supplier<T>> outcome = new AtomicReference<>();
    decisions.add(
        () -> {
          try {
            T value = decision.get();
            outcome.set(() -> value);
          } catch (Refusal | BadInput refusal) {
            outcome.set(
                () -> {
                  throw refusal;
                });
          }
        });
    return () -> requireNonNull(outcome.get()).get();
  }

  /**
   * Decides the requests, and stores all that they make. If it throws, memory may be ahead of the
   * store.
   */
  public void commit() {
    Store.Tables stored = shop.store().tables();
    stored
        .invoices()
        .balances(List.copyOf(stored.invoices().withoutPayments(invoiceIds).values()))
        .forEach(balance -> invoices.put(balance.invoice().id(), balance));
    addresses.putAll(stored.addresses().find(addressIds));
    shop.unused().expect(watchIds);
    decisions.forEach(Runnable::run);
    shop.unused()
        .commit(
            tables -> {
              tables
                  .invoices()
                  .insert(Lists.transform(newInvoices, made -> made.value().invoice()));
              tables.addresses().insert(newAddresses);
            });
    newInvoices.forEach(shop.issuer()::stored);
    newAddresses.keySet().forEach(shop.addresses()::stored);

    if (!newAddresses.isEmpty()) {
      // If several watches have the descriptor, the store says whose policy applies.
      addresses.putAll(stored.addresses().find(addressIds));
    }
  }
}
