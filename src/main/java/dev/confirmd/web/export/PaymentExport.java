package dev.confirmd.web.export;

import static java.util.stream.Collectors.joining;

import dev.confirmd.ledger.invoice.Invoice;
import dev.confirmd.ledger.payment.Payment;
import dev.confirmd.store.Store;
import dev.confirmd.store.StoreReader;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/**
 * Writes the payments in the order in which they were first seen. It reads them in batches, so it
 * needs little memory, and a slow client does not hold the database.
 */
public final class PaymentExport {
  private static final int ROWS_AT_ONCE = 500;

  private PaymentExport() {}

  /** Writes the CSV. Nothing is written if the first database read fails. */
  public static void write(StoreReader reader, Days days, Appendable out) throws IOException {
    long last = reader.read(tables -> tables.payments().lastNumber());
    out.append(Csv.BYTE_ORDER_MARK).append(PaymentRow.header());
    for (long next = 1; next <= last; next += ROWS_AT_ONCE) {
      long first = next;
      List<PaymentRow> rows = reader.read(tables -> rows(tables, first, days));
      out.append(rows.stream().map(PaymentRow::line).collect(joining()));
    }
  }

  private static List<PaymentRow> rows(Store.Tables tables, long first, Days days) {
    List<Payment> payments =
        tables.payments().numbered(first, first + ROWS_AT_ONCE - 1).stream()
            .filter(payment -> days.contain(PaymentRow.dateOf(payment)))
            .toList();
    Map<String, Invoice> invoices =
        tables
            .invoices()
            .withoutPayments(
                payments.stream()
                    .flatMap(payment -> invoiceIdOf(payment).stream())
                    .collect(Collectors.toSet()));
    return payments.stream()
        .map(payment -> new PaymentRow(payment, invoiceIdOf(payment).map(invoices::get)))
        .toList();
  }

  private static Optional<String> invoiceIdOf(Payment payment) {
    return Optional.ofNullable(payment.received().terms().invoiceId());
  }
}
