package dev.confirmd.web.btcpay;

import dev.confirmd.ledger.invoice.Invoice;
import dev.confirmd.ledger.invoice.InvoiceBalance;
import dev.confirmd.ledger.invoice.InvoiceState;
import java.util.List;

/**
 * An invoice's {@code status} and {@code additionalStatus}. A plugin releases the goods on {@code
 * Settled} and on {@code PaidLate}, so neither is shown until enough money is safe, nor while
 * webhooks would hold back good news.
 */
record InvoiceStatus(String status, String additional) {
  static final List<String> STATUSES =
      List.of("New", "Processing", "Settled", "Expired", "Invalid");

  /**
   * Returns an invoice's statuses.
   *
   * @param goodNews whether {@code Settled} and {@code PaidLate} may currently be shown
   */
  static InvoiceStatus of(InvoiceBalance balance, boolean goodNews) {
    Invoice invoice = balance.invoice();
    String status = of(invoice, goodNews);
    String additional =
        switch (status) {
          case "Invalid" -> invoice.isCancelled() ? "Marked" : "None";
          case "Processing", "Settled" -> balance.seenSats() > invoice.sats() ? "PaidOver" : "None";
          default ->
              invoice.state() == InvoiceState.PAID && goodNews
                  ? "PaidLate"
                  : balance.seenSats() > 0 ? "PaidPartial" : "None";
        };
    return new InvoiceStatus(status, additional);
  }

  static String of(Invoice invoice, boolean goodNews) {
    if (invoice.isCancelled() || invoice.isRevoked() || invoice.overdue()) {
      return "Invalid";
    }
    return switch (invoice.state()) {
      case OPEN -> "New";
      case EXPIRED -> "Expired";
      case PROCESSING, PAID ->
          invoice.late()
              ? "Expired"
              : invoice.state() == InvoiceState.PAID && goodNews ? "Settled" : "Processing";
    };
  }
}
