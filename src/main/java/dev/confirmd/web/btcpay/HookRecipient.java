package dev.confirmd.web.btcpay;

import static java.util.Objects.requireNonNull;

import dev.confirmd.ledger.event.Delivery;
import dev.confirmd.ledger.event.EventType;
import dev.confirmd.ledger.event.Recipient;
import dev.confirmd.ledger.event.StoredEvent;
import dev.confirmd.ledger.event.Topic;
import dev.confirmd.ledger.invoice.Invoice;
import dev.confirmd.ledger.payment.Lookup;
import dev.confirmd.store.Store;
import dev.confirmd.store.tables.PluginHook;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import java.util.stream.Stream;

/** Chooses the events for a plugin's webhook, and keeps them in the order that a plugin needs. */
public record HookRecipient(PluginHook hook, Store.Tables tables, Lookup<String, Invoice> invoices)
    implements Recipient {
  /**
   * Returns every webhook. That includes the registered ones of a store that is no longer
   * configured, or whose shop has moved. Their events wait. The result is good for one step or
   * command only, since it keeps the invoices that it reads.
   */
  public static List<Recipient> all(List<PluginStore> stores, Store.Tables tables) {
    List<PluginHook> registered = tables.plugins().hooks();
    Map<String, PluginHook> byId = new LinkedHashMap<>();
    Stream.concat(
            registered.stream(),
            stores.stream().flatMap(store -> store.hooks().among(registered).stream()))
        .forEach(hook -> byId.put(hook.id(), hook));
    Lookup<String, Invoice> invoices = new Lookup<>(tables.invoices()::withoutPayments);
    return byId.values().stream()
        .<Recipient>map(hook -> new HookRecipient(hook, tables, invoices))
        .toList();
  }

  @Override
  public void expect(Supplier<Stream<String>> invoiceIds) {
    invoices.expect(invoiceIds);
  }

  @Override
  public String id() {
    return hook.id();
  }

  @Override
  public boolean takes(Topic topic) {
    if (!hook.enabled()
        || topic.is(Topic.Trait.DEFERRED)
        || HookEvent.of(topic.type(), topic.is(Topic.Trait.LATE))
            .filter(event -> event.goesTo(hook))
            .isEmpty()) {
      return false;
    }
    Invoice invoice = invoices.find(requireNonNull(topic.invoiceId())).orElseThrow();
    // A plugin fails the order on a revocation, so do not restate one for an invoice that was
    // never paid.
    boolean restatesUnpaid =
        topic.is(Topic.Trait.RESTATED)
            && topic.type() == EventType.INVOICE_REVOKED
            && !invoice.wasPaid();
    return hook.storeId().equals(invoice.request().order().storeId())
        && !restatesUnpaid
        && (!invoice.isCancelled() || topic.type() == EventType.INVOICE_CANCELLED);
  }

  /**
   * A plugin cannot tell a stale event from a new one, so an invoice and its payments share one
   * queue. Dust is therefore as urgent as any payment, or it would hold back the invoice's own
   * events.
   */
  @Override
  public Delivery deliveryOf(Topic topic) {
    return new Delivery(
        id(), Topic.aboutInvoice(requireNonNull(topic.invoiceId())), topic.type().urgency());
  }

  /**
   * Only the newest event in an invoice's queue may be sent again, since a plugin would take an
   * older event for new.
   */
  @Override
  public Redelivery redeliveryOf(StoredEvent event) {
    if (event.sequence() <= tables.events().removedThrough()) {
      return new Redelivery.Refused(
          "later events are past their retention, so this one might move the order backwards. Set the order by hand.");
    }
    return tables
        .deliveries()
        .orderingKeyUnlessOvertaken(event, id())
        .<Redelivery>map(Redelivery.Allowed::new)
        .orElse(
            new Redelivery.Refused(
                "a plugin's webhook takes again only the newest event that was meant for it about an invoice, since an older one would move the order backwards."));
  }
}
