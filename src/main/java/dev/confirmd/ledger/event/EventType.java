package dev.confirmd.ledger.event;

import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;

/** What the shop can be told. */
public enum EventType {
  PAYMENT_SEEN,
  PAYMENT_CONFIRMED,
  PAYMENT_CLEARED,
  PAYMENT_SAFE,
  PAYMENT_FINAL,
  PAYMENT_REORGED,
  PAYMENT_REVOKED,
  PAYMENT_REPLACED,
  PAYMENT_DOUBLE_SPENT,
  PAYMENT_DROPPED,
  INVOICE_PROCESSING,
  INVOICE_PAID,
  INVOICE_EXPIRED,
  INVOICE_REVOKED,
  INVOICE_REOPENED,
  INVOICE_CANCELLED,
  NODE_LOST,
  NODE_RESTORED,
  DELIVERY_STALLED,
  DELIVERY_FAILED,
  WATCH_GAP_LIMIT,
  NODE_DIVERGED,
  NODE_REJOINED,
  DATABASE_ROLLED_BACK,
  INVOICE_ATTENTION,
  INVOICE_OVERDUE,
  INVOICE_TIMELY;
  public static final int MOST_URGENT = 2;

  /** The urgency of events about dust. No event type has it by itself. */
  public static final int LEAST_URGENT = -1;

  private static final Map<EventType, List<EventType>> TAKEN_BACK =
      Arrays.stream(values())
          .filter(EventType::isGoodNews)
          .collect(
              Collectors.groupingBy(
                  type -> type.takenBackBy().orElseThrow(), Collectors.toUnmodifiableList()));

  private final String id = name().toLowerCase(Locale.ROOT).replaceFirst("_", ".");

  /** The name that users see, such as {@code payment.double_spent}. */
  public String id() {
    return id;
  }

  public static EventType of(String id) {
    return valueOf(id.toUpperCase(Locale.ROOT).replace('.', '_'));
  }

  /**
   * The delivery priority: 0 normally, higher for bad news, and highest for a revocation, since
   * goods may be about to ship.
   */
  public int urgency() {
    return switch (this) {
      case PAYMENT_REVOKED, INVOICE_REVOKED -> MOST_URGENT;
      case PAYMENT_REORGED,
          PAYMENT_DOUBLE_SPENT,
          PAYMENT_DROPPED,
          INVOICE_REOPENED,
          INVOICE_CANCELLED,
          INVOICE_ATTENTION,
          INVOICE_OVERDUE,
          NODE_LOST,
          NODE_DIVERGED,
          DATABASE_ROLLED_BACK,
          DELIVERY_STALLED,
          DELIVERY_FAILED,
          WATCH_GAP_LIMIT ->
          1;
      default -> 0;
    };
  }

  /** For good news, the event that takes it back. */
  public Optional<EventType> takenBackBy() {
    return switch (this) {
      case PAYMENT_SAFE, PAYMENT_FINAL -> Optional.of(PAYMENT_REVOKED);
      case PAYMENT_CLEARED -> Optional.of(PAYMENT_REORGED);
      case INVOICE_PAID, INVOICE_TIMELY -> Optional.of(INVOICE_REVOKED);
      default -> Optional.empty();
    };
  }

  /** Good news is sent only while in sync, and never once it has been taken back. */
  public boolean isGoodNews() {
    return takenBackBy().isPresent();
  }

  /** Whether it is an invoice's event that is raised only if some recipient takes it. */
  public boolean isOnRequest() {
    return this == INVOICE_ATTENTION || this == INVOICE_OVERDUE || this == INVOICE_TIMELY;
  }

  /** Whoever asks for good news also gets the event that takes it back. */
  public boolean goesTo(Set<EventType> asked) {
    return asked.contains(this) || takesBack().stream().anyMatch(asked::contains);
  }

  /** The good news that this event takes back. */
  public List<EventType> takesBack() {
    return TAKEN_BACK.getOrDefault(this, List.of());
  }
}
