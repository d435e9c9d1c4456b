package dev.confirmd.engine.commands;

import dev.confirmd.ledger.invoice.Invoice;
import dev.confirmd.ledger.invoice.InvoiceBalance;
import dev.confirmd.store.PluginHook;
import dev.confirmd.store.PluginRecords;
import dev.confirmd.store.Store;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;

/**
 * What a shop's plugin can change, beside making an invoice. Each runs on the state thread, so that
 * no step sends to a webhook that is gone. Any thread may call it.
 */
public final class PluginCommands {
  private static final int MAX_HOOKS = 5;

  private final CommandQueue queue;
  private final Store store;
  private final Runnable hooksChanged;

  public PluginCommands(CommandQueue queue, Store store, Runnable hooksChanged) {
    this.queue = queue;
    this.store = store;
    this.hooksChanged = hooksChanged;
  }

  /**
   * It takes the place, and the waiting events, of one at the same URL, or else of one that is
   * outdated. A plugin that registers again has forgotten the old one, and would refuse them all.
   */
  public CompletableFuture<PluginHook> addHook(PluginHook hook, Predicate<PluginHook> isOutdated) {
    return changeHooks(
        records -> {
          List<PluginHook> others = records.hooksOf(hook.storeId());
          Optional<String> twin =
              Stream.concat(
                      others.stream().filter(other -> other.url().equals(hook.url())),
                      others.stream().filter(isOutdated))
                  .map(PluginHook::id)
                  .findFirst();
          if (twin.isEmpty() && others.size() >= MAX_HOOKS) {
            throw Refusal.conflict(
                "A store may have " + MAX_HOOKS + " webhooks. Delete one first.");
          }
          PluginHook added =
              new PluginHook(
                  twin.orElse(hook.id()),
                  hook.storeId(),
                  hook.url(),
                  hook.secret(),
                  hook.enabled(),
                  hook.redelivers(),
                  hook.events());
          records.put(added);
          return added;
        });
  }

  public CompletableFuture<PluginHook> replaceHook(PluginHook hook) {
    return changeHooks(
        records -> {
          require(records, hook);
          records.put(hook);
          return hook;
        });
  }

  public CompletableFuture<PluginHook> removeHook(PluginHook hook) {
    return changeHooks(
        records -> {
          require(records, hook);
          records.delete(hook.id());
          return hook;
        });
  }

  public CompletableFuture<InvoiceBalance> setMetadata(Invoice invoice, String metadata) {
    return queue.submit(
        shop ->
            store.write(
                tables -> {
                  tables.plugins().setMetadata(invoice.id(), metadata);
                  return tables.invoices().find(invoice.id()).orElseThrow();
                }));
  }

  public CompletableFuture<InvoiceBalance> cancel(Invoice invoice) {
    return queue.submit(shop -> shop.issuer().cancel(invoice.id()));
  }

  private static void require(PluginRecords records, PluginHook hook) {
    if (records.hooksOf(hook.storeId()).stream()
        .noneMatch(stored -> stored.id().equals(hook.id()))) {
      throw Refusal.noSuch("webhook", hook.id());
    }
  }

  private CompletableFuture<PluginHook> changeHooks(Function<PluginRecords, PluginHook> change) {
    return queue.submit(
        shop -> {
          PluginHook changed = store.write(tables -> change.apply(tables.plugins()));
          hooksChanged.run();
          return changed;
        });
  }
}
