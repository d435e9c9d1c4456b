package dev.confirmd.testing;

import dev.confirmd.ledger.event.Delivery;
import dev.confirmd.ledger.event.EventData;
import dev.confirmd.ledger.event.EventType;
import dev.confirmd.ledger.event.NewEvent;
import dev.confirmd.ledger.event.Topic;
import java.util.List;

/** Made-up events, for tests of the store and of the senders. */
public final class NewEvents {
  private NewEvents() {}

  public static NewEvent of(
      EventType type, String subject, String key, EventData data, List<String> webhookIds) {
    return new NewEvent(
        Topic.of(type, subject),
        key,
        () -> data,
        () -> "",
        webhookIds.stream().map(id -> new Delivery(id, subject, type.urgency())).toList());
  }
}
