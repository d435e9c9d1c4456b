package dev.confirmd.engine.commands;

import dev.confirmd.ledger.event.Recipient;
import dev.confirmd.ledger.event.StoredEvent;
import dev.confirmd.store.Store;
import java.time.Instant;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Puts an event back in the queue. Call it in a transaction, so that the event cannot be superseded
 * meanwhile.
 */
record Redelivery(
    Store.Tables tables, List<Recipient> webhooks, List<Recipient> notices, Instant now) {
  /** To one webhook or notice, or to all the configured webhooks that take it. */
  void queue(String eventId, @Nullable String recipientId) {
    boolean toPlugin =
        tables.plugins().hooks().stream().anyMatch(hook -> hook.id().equals(recipientId));
    List<Recipient> chosen =
        recipientId == null || toPlugin ? webhooks : List.of(recipient(recipientId));
    StoredEvent event =
        tables.events().find(eventId).orElseThrow(() -> Refusal.noSuch("event", eventId));
    if (event.supersededBy() != null) {
      throw Refusal.conflict(
          "This event was taken back by " + event.supersededBy() + ", and is never sent again.");
    }
    if (recipientId != null && toPlugin) {
      if (event.sequence() <= tables.events().removedThrough()) {
        throw Refusal.conflict(
            "Nothing was sent: later events are past their retention, so this one might move the order backwards. Set the order by hand.");
      }
      String line =
          tables
              .deliveries()
              .lineUnlessStale(event, recipientId)
              .orElseThrow(
                  () ->
                      Refusal.conflict(
                          "Nothing was sent: a plugin's webhook takes again only the newest event that was meant for it about an invoice, since an older one would move the order backwards."));
      tables.deliveries().again(event, recipientId, line, now);
      return;
    }
    List<Recipient> takers =
        chosen.stream().filter(each -> each.takes(event.type(), true)).toList();
    if (takers.isEmpty()) {
      throw Refusal.conflict(
          "Nothing was sent: "
              + event.type().id()
              + " is not among the events that "
              + (chosen.size() == 1 ? chosen.get(0).id() : "any webhook")
              + " is configured to take.");
    }
    takers.forEach(taker -> tables.deliveries().again(event, taker.id(), event.subject(), now));
  }

  private Recipient recipient(String id) {
    return Stream.concat(webhooks.stream(), notices.stream())
        .filter(each -> each.id().equals(id))
        .findFirst()
        .orElseThrow(() -> Refusal.noSuch("webhook", id));
  }
}
