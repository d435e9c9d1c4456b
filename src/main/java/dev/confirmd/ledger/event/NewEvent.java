package dev.confirmd.ledger.event;

import java.util.List;
import java.util.function.Supplier;

/**
 * An event that has no id or sequence yet. One step may have tens of thousands, so an event's texts
 * are written only when they are needed.
 *
 * @param key what distinguishes it from other events with the same subject and type, such as a
 *     block
 * @param logLine writes what the log says of it, after its type
 */
public record NewEvent(
    Topic topic,
    String key,
    Supplier<EventData> data,
    Supplier<String> logLine,
    List<Delivery> deliveries) {
  public EventType type() {
    return topic.type();
  }

  public String subject() {
    return topic.subject();
  }

  public boolean goesTo(String recipientId) {
    return deliveries.stream().anyMatch(delivery -> delivery.recipientId().equals(recipientId));
  }
}
