package dev.confirmd.web.btcpay;

import dev.confirmd.ledger.event.EventType;
import dev.confirmd.store.tables.PluginHook;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;

/** BTCPay's webhook event types, and their mapping from confirmd's. */
public enum HookEvent {
  RECEIVED_PAYMENT("InvoiceReceivedPayment"),
  PROCESSING("InvoiceProcessing"),
  PAYMENT_SETTLED("InvoicePaymentSettled"),
  SETTLED("InvoiceSettled"),
  EXPIRED("InvoiceExpired"),
  INVALID("InvoiceInvalid");

  final String id;

  HookEvent(String id) {
    this.id = id;
  }

  public String id() {
    return id;
  }

  /**
   * Maps an event type, if it has an equivalent. A late invoice stays expired for a plugin, which
   * learns that it is paid by fetching it after the payment's event.
   */
  static Optional<HookEvent> of(EventType type, boolean late) {
    return switch (type) {
      case PAYMENT_SEEN -> Optional.of(RECEIVED_PAYMENT);
      case PAYMENT_SAFE -> Optional.of(PAYMENT_SETTLED);
      case INVOICE_PROCESSING -> late ? Optional.empty() : Optional.of(PROCESSING);
      case INVOICE_PAID -> late ? Optional.empty() : Optional.of(SETTLED);
      case INVOICE_TIMELY -> Optional.of(SETTLED);
      case INVOICE_EXPIRED -> Optional.of(EXPIRED);
      case INVOICE_REVOKED, INVOICE_OVERDUE, INVOICE_CANCELLED -> Optional.of(INVALID);
      default -> Optional.empty();
    };
  }

  /**
   * Whether the webhook takes this event. Subscribing to {@code InvoiceProcessing} or to a
   * settlement implies {@code InvoiceInvalid}, which takes those back.
   */
  boolean goesTo(PluginHook hook) {
    List<String> asked = hook.events();
    return asked == null
        || asked.contains(id)
        || (this == INVALID
            && Stream.of(PROCESSING, SETTLED, PAYMENT_SETTLED)
                .anyMatch(event -> asked.contains(event.id)));
  }
}
