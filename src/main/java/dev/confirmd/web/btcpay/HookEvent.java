package dev.confirmd.web.btcpay;

import dev.confirmd.ledger.event.EventType;
import dev.confirmd.store.tables.PluginHook;
import java.util.List;
import java.util.Optional;

/** BTCPay's events, and which of ours each is. */
enum HookEvent {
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

  /**
   * A late invoice stays expired. Its plugin reads that it is paid when it hears of the payment.
   */
  static Optional<HookEvent> of(EventType type, boolean late) {
    return switch (type) {
      case PAYMENT_SEEN -> Optional.of(RECEIVED_PAYMENT);
      case PAYMENT_SAFE -> Optional.of(PAYMENT_SETTLED);
      case INVOICE_PROCESSING -> late ? Optional.empty() : Optional.of(PROCESSING);
      case INVOICE_PAID -> late ? Optional.empty() : Optional.of(SETTLED);
      case INVOICE_EXPIRED -> Optional.of(EXPIRED);
      case INVOICE_REVOKED, INVOICE_CANCELLED -> Optional.of(INVALID);
      default -> Optional.empty();
    };
  }

  /** Whoever takes good news also gets the event that takes it back. */
  boolean goesTo(PluginHook hook) {
    List<String> asked = hook.events();
    return asked == null
        || asked.contains(id)
        || (this == INVALID && (asked.contains(SETTLED.id) || asked.contains(PAYMENT_SETTLED.id)));
  }
}
