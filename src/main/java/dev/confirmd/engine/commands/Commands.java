package dev.confirmd.engine.commands;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.base.Throwables;
import com.google.common.collect.Lists;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.ledger.invoice.InvoiceBalance;
import dev.confirmd.ledger.invoice.InvoiceRequest;
import dev.confirmd.ledger.watch.WatchRequest;
import dev.confirmd.outbound.http.Reply;
import dev.confirmd.outbound.notice.Notifier;
import dev.confirmd.outbound.price.Prices;
import dev.confirmd.outbound.webhook.Dispatcher;
import dev.confirmd.outbound.webhook.Webhook;
import dev.confirmd.store.Page;
import dev.confirmd.store.Store;
import dev.confirmd.store.StoredWatch;
import dev.confirmd.text.Show;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executor;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * All that an API can ask the leader to change. Any thread may call it.
 *
 * <p>A command is committed, and in force, by the time it completes. One that fails with a {@link
 * Refusal}, or for bad input, has changed nothing.
 */
public final class Commands {
  /** How long a request for an invoice waits for a catch-up, and how often it looks. */
  private static final Duration PATIENCE = Duration.ofSeconds(5);

  private static final Executor SOON =
      CompletableFuture.delayedExecutor(100, TimeUnit.MILLISECONDS);

  private final CommandQueue queue;
  private final Store store;
  private final Dispatcher dispatcher;
  private final List<Notifier> notifiers;
  private final Prices prices;
  private final PluginCommands plugins;

  public Commands(
      CommandQueue queue,
      Store store,
      Dispatcher dispatcher,
      List<Notifier> notifiers,
      Prices prices,
      PluginCommands plugins) {
    this.plugins = plugins;
    this.queue = queue;
    this.store = store;
    this.dispatcher = dispatcher;
    this.notifiers = notifiers;
    this.prices = prices;
  }

  public PluginCommands plugins() {
    return plugins;
  }

  /** See {@link WatchRegistry#add}. */
  public CompletableFuture<Created<StoredWatch>> addWatch(
      WatchRequest request, int from, List<Script> derived) {
    return queue.submit(shop -> shop.watches().add(request, from, derived));
  }

  public CompletableFuture<StoredWatch> removeWatch(String id) {
    return queue.submit(shop -> shop.watches().remove(id));
  }

  public CompletableFuture<StoredWatch> rescan(String watchId, int fromHeight, boolean notifies) {
    return queue.submit(shop -> shop.watches().rescan(watchId, fromHeight, notifies));
  }

  /** A repeat gives the first invoice, whatever has become of the price. */
  public CompletableFuture<Created<InvoiceBalance>> createInvoice(InvoiceRequest request) {
    return createBy(System.nanoTime() + PATIENCE.toNanos(), request);
  }

  private CompletableFuture<Created<InvoiceBalance>> createBy(
      long deadlineNanos, InvoiceRequest request) {
    return create(request)
        .exceptionallyCompose(
            failure ->
                Throwables.getRootCause(failure) instanceof Refusal refusal
                        && refusal.reason() == Refusal.Reason.CATCHING_UP
                        && System.nanoTime() - deadlineNanos < 0
                    ? CompletableFuture.runAsync(() -> {}, SOON)
                        .thenCompose(later -> createBy(deadlineNanos, request))
                    : CompletableFuture.failedFuture(failure));
  }

  private CompletableFuture<Created<InvoiceBalance>> create(InvoiceRequest request) {
    if (!request.amount().needsPrice()) {
      return queue.submit(shop -> shop.issuer().create(request, null));
    }
    return queue
        .submit(shop -> shop.issuer().repeated(request))
        .thenComposeAsync(
            first ->
                first
                    .map(CompletableFuture::completedFuture)
                    .orElseGet(() -> createAtPrice(request)));
  }

  private CompletableFuture<Created<InvoiceBalance>> createAtPrice(InvoiceRequest request) {
    return prices
        .of(request.amount().currency())
        .exceptionally(
            failure -> {
              throw Refusal.unavailable(Show.cause(failure));
            })
        .thenCompose(price -> queue.submit(shop -> shop.issuer().create(request, price)));
  }

  /** Takes the id of a webhook or of a notice. */
  public CompletableFuture<Reply> testWebhook(String id) {
    return notifier(id).map(Notifier::test).orElseGet(() -> dispatcher.test(webhook(id)));
  }

  /**
   * Sends an event again, to one webhook or notice, or to all the webhooks that take it. Returns
   * all of its deliveries.
   */
  public Page<JsonNode> redeliver(String eventId, @Nullable String webhookId, Instant now) {
    Page<JsonNode> deliveries =
        store.write(
            tables -> {
              new Redelivery(
                      tables,
                      List.copyOf(dispatcher.webhooks()),
                      Lists.transform(notifiers, Notifier::notice),
                      now)
                  .queue(eventId, webhookId);
              return tables
                  .deliveryLog()
                  .page(null, eventId, null, Long.MAX_VALUE, Integer.MAX_VALUE - 1);
            });
    dispatcher.wake();
    notifiers.forEach(Notifier::wake);
    return deliveries;
  }

  private Optional<Notifier> notifier(String id) {
    return notifiers.stream().filter(each -> each.notice().id().equals(id)).findFirst();
  }

  private Webhook webhook(String id) {
    return dispatcher.webhooks().stream()
        .filter(webhook -> webhook.id().equals(id))
        .findFirst()
        .orElseThrow(() -> Refusal.noSuch("webhook", id));
  }
}
