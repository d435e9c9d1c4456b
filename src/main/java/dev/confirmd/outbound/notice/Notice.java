package dev.confirmd.outbound.notice;

import dev.confirmd.ledger.event.EventType;
import dev.confirmd.ledger.event.Recipient;
import dev.confirmd.ledger.event.Topic;
import java.util.Set;

/**
 * A configured way to reach a person.
 *
 * @param late whether it also takes {@code payment.safe} and {@code invoice.paid} for late money,
 *     regardless of {@code events}
 */
public record Notice(String id, Destination destination, Set<EventType> events, boolean late)
    implements Recipient {
  /** The events that a notice takes by default, besides those about late money. */
  public static final Set<EventType> USUAL_EVENTS =
      Set.of(
          EventType.PAYMENT_REVOKED,
          EventType.INVOICE_REVOKED,
          EventType.PAYMENT_DOUBLE_SPENT,
          EventType.NODE_LOST,
          EventType.NODE_RESTORED,
          EventType.DELIVERY_STALLED,
          EventType.DELIVERY_FAILED,
          EventType.WATCH_GAP_LIMIT,
          EventType.NODE_DIVERGED,
          EventType.NODE_REJOINED,
          EventType.DATABASE_ROLLED_BACK,
          EventType.INVOICE_ATTENTION);

  private static final Set<EventType> ABOUT_LATE_MONEY =
      Set.of(EventType.PAYMENT_SAFE, EventType.INVOICE_PAID);

  /**
   * Leaves out deferred and restated events, which only keep a shop's records complete, and one
   * that would repeat another.
   */
  @Override
  public boolean takes(Topic topic) {
    return !topic.is(Topic.Trait.DEFERRED)
        && !topic.is(Topic.Trait.RESTATED)
        && !(late && topic.is(Topic.Trait.ECHO))
        && takes(topic.type(), topic.is(Topic.Trait.LATE));
  }

  public boolean takes(EventType type, boolean isLate) {
    // A revocation does not say whether the money was late, so a notice for late money takes
    // them all.
    return type.goesTo(events)
        || (late && (isLate || !type.isGoodNews()) && type.goesTo(ABOUT_LATE_MONEY));
  }

  /** Leaves out the destination, which may hold a token. */
  @Override
  public String toString() {
    return id;
  }
}
