package dev.confirmd.web.checkout;

import static java.util.Objects.requireNonNull;

import dev.confirmd.ledger.invoice.Amount;
import dev.confirmd.ledger.invoice.Invoice;
import dev.confirmd.ledger.invoice.InvoiceBalance;
import dev.confirmd.ledger.invoice.InvoiceRequest;
import dev.confirmd.ledger.invoice.InvoiceState;
import dev.confirmd.ledger.payment.Payment;
import dev.confirmd.ledger.payment.PaymentState;
import dev.confirmd.ledger.payment.ReceivedOutput;
import dev.confirmd.risk.Forecast;
import dev.confirmd.text.Show;
import java.math.BigDecimal;
import java.math.MathContext;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.BiConsumer;

/**
 * Everything that a customer is shown of an invoice at one moment.
 *
 * @param watching false if new payments may currently go unnoticed
 */
record InvoiceView(
    InvoiceBalance balance, Optional<Forecast> forecast, Instant now, boolean watching) {
  private static final int MAX_TRANSACTIONS = 10;
  private static final int RATE_DIGITS = 10;

  Stage stage() {
    return Stage.of(balance, now);
  }

  /** The amount due, raised to the dust limit if a wallet could not send so little. */
  long satsToSend() {
    return Math.max(balance.dueSats(), invoice().address().type().dustSats());
  }

  String paymentLink() {
    return invoice().uri(satsToSend());
  }

  /** The values for page.html. An absent key omits that part of the page. */
  Map<String, Object> values(Words words) {
    Stage stage = stage();
    InvoiceRequest.Order order = invoice().request().order();
    Map<String, Object> values = new HashMap<>();
    values.put("stage", stage.id());
    values.put("heading", words.get("heading_" + stage.id()));
    values.put("notes", notes(stage, words));
    values.put("total", total(words));
    Optional.ofNullable(order.description()).ifPresent(text -> values.put("description", text));
    forecast.ifPresent(
        wait -> values.put("wait", words.get("to_go", words.roughly(wait.medianSeconds()))));
    if (stage.asksForMoney()) {
      Duration left = Duration.between(now, invoice().expiresAt());
      values.put(
          "pay",
          Map.of(
              "token", requireNonNull(invoice().checkoutToken()),
              // With a decimal point in every language, since it is copied into a wallet.
              "amount", Show.bitcoin(satsToSend()),
              "address", invoice().address().text(),
              "link", paymentLink(),
              "seconds", left.toSeconds(),
              "left", Show.duration(left)));
    }
    if (stage == Stage.PAID) {
      values.put("receipt", Map.of("rows", receipt(words)));
    }
    wayBack(stage, order).ifPresent(url -> values.put("back", url));
    values.put("automatic", order.returnsAutomatically());
    values.put("unwatched", !watching && stage != Stage.PAID);
    return values;
  }

  /**
   * A shop's own {@code return_url} thanks the customer. A plugin's leads to the order, whatever
   * became of it.
   */
  private Optional<String> wayBack(Stage stage, InvoiceRequest.Order order) {
    boolean hasPaid =
        invoice().state().isCovered() && stage != Stage.CANCELLED && stage != Stage.REVOKED;
    boolean toOrder = order.storeId() != null && !stage.asksForMoney();
    return Optional.ofNullable(hasPaid || toOrder ? order.returnUrl() : order.cancelUrl());
  }

  private String total(Words words) {
    Amount amount = invoice().request().amount();
    return invoice().charge().price() == null
        ? words.bitcoin(invoice().sats())
        : words.money(amount.value(), amount.currency());
  }

  /** The receipt's rows, each a label and a value. */
  private List<Map<String, String>> receipt(Words words) {
    List<Map<String, String>> rows = new ArrayList<>();
    BiConsumer<String, String> row =
        (label, value) -> rows.add(Map.of("label", words.get(label), "value", value));
    List<ReceivedOutput> counted =
        balance.payments().stream()
            .filter(payment -> payment.state().isReleased())
            .map(Payment::received)
            .toList();
    row.accept(
        "date",
        words.time(
            balance
                .completingPayment()
                .map(payment -> payment.received().firstSeenAt())
                .orElse(invoice().createdAt())));
    Optional.ofNullable(invoice().request().order().orderId())
        .ifPresent(id -> row.accept("order", id));
    row.accept("amount", total(words));
    row.accept("paid", words.bitcoin(balance.safeSats()));
    Optional.ofNullable(invoice().charge().price())
        .ifPresent(
            price ->
                row.accept(
                    "rate",
                    "1 BTC = "
                        + words.money(
                            shortened(price.rate()), invoice().request().amount().currency())));
    counted.stream()
        .map(received -> received.id().txidText())
        .distinct()
        .limit(MAX_TRANSACTIONS)
        .forEach(txid -> row.accept("transaction", txid));
    return rows;
  }

  private static BigDecimal shortened(BigDecimal rate) {
    return rate.round(new MathContext(RATE_DIGITS)).stripTrailingZeros();
  }

  private List<String> notes(Stage stage, Words words) {
    List<String> notes = new ArrayList<>();
    String seen = words.bitcoin(balance.seenSats());
    boolean confirming = invoice().state() == InvoiceState.PROCESSING;
    switch (stage) {
      case UNPAID, PAID -> {}
      case PART_PAID ->
          notes.add(
              words.get("part_paid", seen, words.bitcoin(balance.dueSats()))
                  + (satsToSend() > balance.dueSats() ? " " + words.get("rounded_up") : ""));
      case CONFIRMING ->
          notes.add(words.get(invoice().isStuck() ? "still_unconfirmed" : "confirming"));
      case EXPIRED ->
          notes.add(
              balance.seenSats() > 0
                  ? words.get("expired_short", seen, words.bitcoin(invoice().sats()))
                  : words.get(hasLostMoney() ? "expired_lost" : "expired"));
      case CANCELLED ->
          notes.add(
              balance.seenSats() > 0
                  ? words.get("cancelled_with_money", seen)
                  : words.get("cancelled"));
      case LATE ->
          notes.add(
              words.get(confirming ? "late_confirming" : "late_confirmed")
                  + " "
                  + words.get("late"));
      case REVOKED -> notes.add(words.get(confirming ? "revoked_confirming" : "revoked"));
    }
    if ((stage.asksForMoney() || stage == Stage.EXPIRED) && hasLostMoney()) {
      notes.add(words.get("lost_money"));
    }
    if (invoice().isStuck() && stage != Stage.CANCELLED) {
      notes.add(words.get("stuck"));
    } else if (forecast.isPresent()
        && balance.payments().stream().anyMatch(payment -> payment.state() == PaymentState.SEEN)) {
      notes.add(words.get("may_take_longer"));
    }
    if (balance.seenSats() > invoice().sats()
        && (stage == Stage.CONFIRMING || stage == Stage.PAID)) {
      notes.add(words.get("overpaid", words.bitcoin(balance.seenSats() - invoice().sats())));
    }
    return notes;
  }

  private boolean hasLostMoney() {
    return balance.payments().stream()
        .map(Payment::state)
        .anyMatch(state -> state == PaymentState.DOUBLE_SPENT || state == PaymentState.DROPPED);
  }

  private Invoice invoice() {
    return balance.invoice();
  }
}
