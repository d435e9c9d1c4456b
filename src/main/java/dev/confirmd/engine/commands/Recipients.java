package dev.confirmd.engine.commands;

import com.google.common.collect.Iterables;
import com.google.common.collect.Lists;
import dev.confirmd.ledger.event.Recipient;
import dev.confirmd.ledger.event.StoredEvent;
import dev.confirmd.outbound.http.Reply;
import dev.confirmd.outbound.notice.Notifier;
import dev.confirmd.outbound.webhook.Dispatcher;
import dev.confirmd.store.Store;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * The recipients of events, and the threads that deliver to them.
 *
 * @param registered reads the recipients that were added through an API
 * @param registeredChanged runs on the state thread after a change to the registered recipients is
 *     committed
 */
public record Recipients(
    Dispatcher dispatcher,
    List<Notifier> notifiers,
    Function<Store.Tables, List<Recipient>> registered,
    Runnable registeredChanged) {
  /** Sends a test event to the webhook or notice with this id. */
  CompletableFuture<Reply> test(String id) {
    return notifiers.stream()
        .filter(each -> each.notice().id().equals(id))
        .findFirst()
        .map(Notifier::test)
        .orElseGet(() -> dispatcher.test(find(dispatcher.webhooks(), id)));
  }

  /**
   * Queues an event again, for one recipient or for all the configured webhooks that take it. Call
   * this in a transaction, so that the event cannot be superseded meanwhile.
   */
  void redeliver(Store.Tables tables, String eventId, @Nullable String recipientId, Instant now) {
    List<? extends Recipient> chosen =
        recipientId == null
            ? dispatcher.webhooks()
            : List.of(
                find(
                    Iterables.concat(
                        registered.apply(tables),
                        dispatcher.webhooks(),
                        Lists.transform(notifiers, Notifier::notice)),
                    recipientId));
    StoredEvent event =
        tables.events().find(eventId).orElseThrow(() -> Refusal.noSuch("event", eventId));
    if (event.supersededBy() != null) {
      throw Refusal.conflict(
          "This event was taken back by " + event.supersededBy() + ", and is never sent again.");
    }
    boolean queued = false;
    String reason =
        event.type().id() + " is not among the events that any webhook is configured to take.";
    for (Recipient recipient : chosen) {
      Recipient.Redelivery answer = recipient.redeliveryOf(event);
      if (answer instanceof Recipient.Redelivery.Allowed allowed) {
        tables.deliveries().again(event, recipient.id(), allowed.orderingKey(), now);
        queued = true;
      } else if (answer instanceof Recipient.Redelivery.Refused refused && chosen.size() == 1) {
        reason = refused.reason();
      }
    }
    if (!queued) {
      throw Refusal.conflict("Nothing was sent: " + reason);
    }
  }

  void wake() {
    dispatcher.wake();
    notifiers.forEach(Notifier::wake);
  }

  private static <T extends Recipient> T find(Iterable<? extends T> recipients, String id) {
    for (T recipient : recipients) {
      if (recipient.id().equals(id)) {
        return recipient;
      }
    }
    throw Refusal.noSuch("webhook", id);
  }
}
