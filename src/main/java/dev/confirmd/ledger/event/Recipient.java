package dev.confirmd.ledger.event;

import java.util.Set;
import java.util.function.Supplier;
import java.util.stream.Stream;

/**
 * Something that events are delivered to. Each kind of recipient chooses its own events, their
 * ordering keys, and which of them may be sent again.
 */
public interface Recipient {
  /** A recipient's answer to a request to send it an event again. */
  sealed interface Redelivery {
    /** The event goes back into the queue with this key. */
    record Allowed(String orderingKey) implements Redelivery {}

    /** The reason is a sentence for the operator that starts in lower case. */
    record Refused(String reason) implements Redelivery {}
  }

  String id();

  boolean takes(Topic topic);

  /**
   * Says that it is about to be offered events about these invoices, so that it can read them
   * together.
   */
  default void expect(Supplier<Stream<String>> invoiceIds) {}

  /** By default, the events about one subject keep their order. */
  default Delivery deliveryOf(Topic topic) {
    return new Delivery(id(), topic.subject(), topic.urgency());
  }

  /** By default, an event may be sent again if the recipient takes any event of its type. */
  default Redelivery redeliveryOf(StoredEvent event) {
    return takes(new Topic(event.type(), event.subject(), null, Set.of(Topic.Trait.LATE)))
        ? new Redelivery.Allowed(event.subject())
        : new Redelivery.Refused(
            event.type().id()
                + " is not among the events that "
                + id()
                + " is configured to take.");
  }
}
