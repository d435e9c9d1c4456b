package dev.confirmd.outbound.notice;

import dev.confirmd.ledger.event.EventType;
import dev.confirmd.ledger.event.Recipient;
import java.util.Set;

/**
 * A configured way to reach a person.
 *
 * @param late whether it takes the good news about late money, whatever else it takes
 */
public record Notice(String id, Destination destination, Set<EventType> events, boolean late)
    implements Recipient {
  /** With late money, what it takes unless it says. */
  public static final Set<EventType> USUAL_EVENTS =
      Set.of(
          EventType.PAYMENT_REVOKED,
          EventType.INVOICE_REVOKED,
          EventType.PAYMENT_DOUBLE_SPENT,
          EventType.NODE_LOST,
          EventType.NODE_RESTORED,
          EventType.DELIVERY_STALLED,
          EventType.DELIVERY_FAILED,
          EventType.WATCH_GAP_LIMIT);

  private static final Set<EventType> ABOUT_LATE_MONEY =
      Set.of(EventType.PAYMENT_SAFE, EventType.INVOICE_PAID);

  @Override
  public boolean takes(EventType type, boolean isLate) {
    // A revocation does not say whether the money was late.
    return type.goesTo(events)
        || (late && (isLate || !type.isGoodNews()) && type.goesTo(ABOUT_LATE_MONEY));
  }

  @Override
  public boolean isPerson() {
    return true;
  }

  /** Leaves out the destination, which may hold a token. */
  @Override
  public String toString() {
    return id;
  }
}
