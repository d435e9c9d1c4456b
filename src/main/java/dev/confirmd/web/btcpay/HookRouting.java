package dev.confirmd.web.btcpay;

import com.google.common.base.Suppliers;
import dev.confirmd.ledger.event.EventType;
import dev.confirmd.ledger.invoice.Invoice;
import dev.confirmd.ledger.report.PluginRouting;
import dev.confirmd.store.PluginHook;
import dev.confirmd.store.Store;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;

/** Chooses the plugins' webhooks for one step's events. */
public final class HookRouting implements PluginRouting {
  private final Store.Tables tables;
  private final Supplier<List<PluginHook>> hooks;

  public HookRouting(Store.Tables tables) {
    this.tables = tables;
    this.hooks = Suppliers.memoize(tables.plugins()::hooks)::get;
  }

  /**
   * It does not ask whether a store is configured just now: its events wait for it, as a webhook's
   * do.
   */
  @Override
  public List<String> takersOf(EventType type, String invoiceId, boolean late) {
    Optional<HookEvent> event = HookEvent.of(type, late);
    if (event.isEmpty() || hooks.get().isEmpty()) {
      return List.of();
    }
    Invoice invoice = tables.invoices().withoutPayments(invoiceId).orElseThrow();
    if (invoice.isCancelled() && type != EventType.INVOICE_CANCELLED) {
      return List.of();
    }
    return hooks.get().stream()
        .filter(
            hook ->
                hook.storeId().equals(invoice.request().storeId())
                    && hook.enabled()
                    && event.get().goesTo(hook))
        .map(PluginHook::id)
        .toList();
  }
}
