package dev.confirmd.shop;

import com.fasterxml.jackson.databind.JsonNode;
import dev.confirmd.bitcoin.Script;
import dev.confirmd.event.StoredEvent;
import dev.confirmd.invoice.InvoiceBalance;
import dev.confirmd.invoice.InvoiceRequest;
import dev.confirmd.store.Page;
import dev.confirmd.store.Store;
import dev.confirmd.store.StoredWatch;
import dev.confirmd.watch.WatchRequest;
import dev.confirmd.webhook.Dispatcher;
import dev.confirmd.webhook.Reply;
import dev.confirmd.webhook.Webhook;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * All that an API can ask the leader to change. Any thread may call it.
 *
 * <p>A command is committed, and in force, by the time it completes. One that fails with a {@link
 * Refusal}, or for bad input, has changed nothing.
 */
public final class Commands {
  private final CommandQueue queue;
  private final Store store;
  private final Dispatcher dispatcher;

  public Commands(CommandQueue queue, Store store, Dispatcher dispatcher) {
    this.queue = queue;
    this.store = store;
    this.dispatcher = dispatcher;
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

  public CompletableFuture<Created<InvoiceBalance>> createInvoice(InvoiceRequest request) {
    return queue.submit(shop -> shop.issuer().create(request));
  }

  public CompletableFuture<Reply> testWebhook(String id) {
    return dispatcher.test(webhook(id));
  }

  /** Sends an event again, to one webhook or to all that take it. Returns all of its deliveries. */
  public Page<JsonNode> redeliver(String eventId, @Nullable String webhookId, Instant now) {
    List<Webhook> chosen = webhookId == null ? dispatcher.webhooks() : List.of(webhook(webhookId));
    // In one transaction, so that the event cannot be superseded between the check and the queue.
    Page<JsonNode> deliveries =
        store.write(
            tables -> {
              StoredEvent event =
                  tables.events().find(eventId).orElseThrow(() -> Refusal.noSuch("event", eventId));
              takersOf(event, chosen)
                  .forEach(webhook -> tables.deliveries().again(event, webhook.id(), now));
              return tables
                  .deliveryLog()
                  .page(null, eventId, null, Long.MAX_VALUE, Integer.MAX_VALUE - 1);
            });
    dispatcher.wake();
    return deliveries;
  }

  private static List<Webhook> takersOf(StoredEvent event, List<Webhook> chosen) {
    if (event.supersededBy() != null) {
      throw Refusal.conflict(
          "This event was taken back by " + event.supersededBy() + ", and is never sent again.");
    }
    List<Webhook> takers = chosen.stream().filter(webhook -> webhook.takes(event.type())).toList();
    if (takers.isEmpty()) {
      throw Refusal.conflict(
          "Nothing was sent: "
              + event.type().id()
              + " is not among the events that "
              + (chosen.size() == 1 ? chosen.get(0).id() : "any webhook")
              + " is configured to take.");
    }
    return takers;
  }

  private Webhook webhook(String id) {
    return dispatcher.webhooks().stream()
        .filter(webhook -> webhook.id().equals(id))
        .findFirst()
        .orElseThrow(() -> Refusal.noSuch("webhook", id));
  }
}
