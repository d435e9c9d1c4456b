package dev.confirmd.web.export;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import dev.confirmd.ledger.invoice.Amount;
import dev.confirmd.ledger.invoice.Invoice;
import dev.confirmd.ledger.invoice.InvoiceRequest;
import dev.confirmd.ledger.invoice.Price;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.RigTest;
import java.io.IOException;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.junit.jupiter.api.Test;

class PaymentRowTest extends RigTest {
  @Test
  void aLateExtraPaymentIsMarkedAndNotValuedAtTheExpiredRate() throws IOException {
    Invoice invoice =
        rig.issue(
                issuance ->
                    issuance.invoice(
                        new InvoiceRequest(
                            "order",
                            Amount.parse("200", "EUR"),
                            new InvoiceRequest.Payee(Coins.TILL.text(), null),
                            new InvoiceRequest.Terms(Duration.ofHours(1), null, null, null),
                            new InvoiceRequest.Order(
                                "B/2026/42", null, null, true, null, null, "{}")),
                        new Price(BigDecimal.valueOf(80_000), List.of("fixed"), rig.now)))
            .value()
            .invoice();
    rig.mineQuickly(6, PAY);
    rig.idle(Duration.ofMinutes(61));
    rig.mineQuickly(9, Coins.payment(2, 100_000));

    String csv =
        rig.store.tables().payments().numbered(1, 2).stream()
            .map(payment -> new PaymentRow(payment, Optional.of(invoice)).line())
            .collect(joining("", PaymentRow.header(), ""));
    assertThat(CSVParser.parse(csv, CSVFormat.RFC4180.builder().setHeader().get()))
        .extracting(
            row ->
                Stream.of("received", "late", "value", "rate", "order_id")
                    .map(row::get)
                    .collect(joining("|")))
        .containsExactly("true|false|200.00|80000|B/2026/42", "true|true|||B/2026/42");
  }
}
