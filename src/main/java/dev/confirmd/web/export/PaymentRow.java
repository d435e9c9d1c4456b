package dev.confirmd.web.export;

import static java.util.stream.Collectors.joining;

import com.google.common.collect.Comparators;
import dev.confirmd.ledger.invoice.Invoice;
import dev.confirmd.ledger.invoice.Price;
import dev.confirmd.ledger.payment.ChainPosition;
import dev.confirmd.ledger.payment.Payment;
import dev.confirmd.ledger.payment.ReceivedOutput;
import dev.confirmd.text.Show;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.StringJoiner;
import java.util.function.Function;

/** One payment as a bookkeeper needs it, with its invoice if it has one. */
record PaymentRow(Payment payment, Optional<Invoice> invoice) {
  /** A form that spreadsheets take for a date. */
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("uuuu-MM-dd HH:mm:ss", Locale.ROOT).withZone(ZoneOffset.UTC);

  private record Column(String name, Function<PaymentRow, Optional<?>> cell) {}

  private static final List<Column> COLUMNS =
      List.of(
          new Column("date_utc", row -> Optional.of(TIME.format(dateOf(row.payment)))),
          new Column("state", row -> Optional.of(row.payment.state().id())),
          new Column(
              "received",
              row -> Optional.of(row.payment.state().isReleased() && !row.received().own())),
          new Column("amount_btc", row -> Optional.of(Show.bitcoin(row.received().sats()))),
          new Column("amount_sats", row -> Optional.of(row.received().sats())),
          new Column("value", row -> row.invoice.flatMap(row::value)),
          new Column(
              "currency", row -> row.invoice.map(each -> each.request().amount().currency())),
          new Column("rate", row -> row.price().map(price -> price.rate().toPlainString())),
          new Column(
              "rate_sources", row -> row.price().map(price -> String.join(" ", price.sources()))),
          new Column("rate_utc", row -> row.price().map(Price::at).map(TIME::format)),
          new Column("invoice_id", row -> row.invoice.map(Invoice::id)),
          new Column(
              "invoice_amount",
              row -> row.invoice.map(each -> each.request().amount().value().toPlainString())),
          new Column("invoice_state", row -> row.invoice.map(each -> each.state().id())),
          new Column("invoice_late", row -> row.invoice.map(Invoice::late)),
          new Column(
              "description",
              row -> row.invoice.map(each -> Csv.text(each.request().order().description()))),
          new Column(
              "first_seen_utc", row -> Optional.of(TIME.format(row.received().firstSeenAt()))),
          new Column(
              "safe_utc", row -> row.mined().map(ChainPosition.Mined::safeAt).map(TIME::format)),
          new Column("block_height", row -> row.mined().map(ChainPosition.Mined::height)),
          new Column("watch_id", row -> Optional.ofNullable(row.received().terms().watchId())),
          new Column("address", row -> Optional.of(row.received().terms().address())),
          new Column("change", row -> Optional.of(row.received().change())),
          new Column("payment_id", row -> Optional.of(row.payment.id())),
          new Column("own", row -> Optional.of(row.received().own())),
          new Column("address_id", row -> Optional.ofNullable(row.received().terms().addressId())),
          new Column("late", row -> Optional.of(row.isLate())),
          new Column(
              "order_id",
              row -> row.invoice.map(each -> Csv.text(each.request().order().orderId()))));

  static String header() {
    return COLUMNS.stream().map(Column::name).collect(joining(",", "", Csv.END_OF_ROW));
  }

  /**
   * When the payment was first seen, or when it was mined if that was earlier, as after a rescan.
   */
  static Instant dateOf(Payment payment) {
    Instant seen = payment.received().firstSeenAt();
    ChainPosition.Mined mined = payment.mined();
    return mined == null ? seen : Comparators.min(seen, mined.minedBy());
  }

  String line() {
    StringJoiner line = new StringJoiner(",", "", Csv.END_OF_ROW);
    COLUMNS.forEach(column -> line.add(column.cell().apply(this).map(Object::toString).orElse("")));
    return line.toString();
  }

  private ReceivedOutput received() {
    return payment.received();
  }

  private Optional<ChainPosition.Mined> mined() {
    return Optional.ofNullable(payment.mined());
  }

  private boolean isLate() {
    return invoice.filter(each -> each.isLate(payment)).isPresent();
  }

  /** The invoice's price, unless that had expired when the payment came. */
  private Optional<Price> price() {
    return invoice.filter(unused -> !isLate()).map(each -> each.charge().price());
  }

  private Optional<String> value(Invoice of) {
    return price()
        .map(price -> of.request().amount().worth(received().sats(), price).toPlainString());
  }
}
