package dev.confirmd.web.checkout;

import static java.util.Objects.requireNonNull;

import dev.confirmd.ledger.invoice.Invoice;
import dev.confirmd.ledger.invoice.InvoiceBalance;
import dev.confirmd.ledger.invoice.InvoiceState;
import dev.confirmd.ledger.payment.Payment;
import dev.confirmd.ledger.payment.PaymentState;
import dev.confirmd.risk.Forecast;
import dev.confirmd.text.Show;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/**
 * Everything that a customer is shown of an invoice at one moment.
 *
 * @param watching false if new payments may currently go unnoticed
 */
record InvoiceView(
    InvoiceBalance balance, Optional<Forecast> forecast, Instant now, boolean watching) {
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
  Map<String, Object> values() {
    Stage stage = stage();
    Map<String, Object> values = new HashMap<>();
    values.put("stage", stage.name().toLowerCase(Locale.ROOT));
    values.put("heading", heading(stage));
    values.put("notes", notes(stage));
    values.put(
        "total",
        invoice().charge().price() == null
            ? bitcoin(invoice().sats())
            : invoice().request().amount().toString());
    Optional.ofNullable(invoice().request().order().description())
        .ifPresent(text -> values.put("description", text));
    forecast.ifPresent(
        wait -> values.put("wait", "About " + roughly(wait.medianSeconds()) + " to go"));
    if (stage.asksForMoney()) {
      values.put(
          "pay",
          Map.of(
              "token", requireNonNull(invoice().checkoutToken()),
              "amount", Show.bitcoin(satsToSend()),
              "address", invoice().address().text(),
              "link", paymentLink(),
              "seconds", Duration.between(now, invoice().expiresAt()).toSeconds(),
              "left", Show.duration(Duration.between(now, invoice().expiresAt()))));
    } else {
      Optional.ofNullable(invoice().request().order().returnUrl())
          .ifPresent(url -> values.put("back", url));
    }
    values.put("unwatched", !watching && stage != Stage.PAID);
    return values;
  }

  private String heading(Stage stage) {
    return switch (stage) {
      case UNPAID -> "Pay with bitcoin";
      case PART_PAID -> "Part of your payment has arrived";
      case CONFIRMING -> "Your payment is on its way";
      case PAID -> "Paid. Thank you!";
      case EXPIRED -> "This invoice has expired";
      case LATE -> "Your payment came late";
      case REVOKED -> "Your payment was undone";
      case CANCELLED -> "The shop has cancelled this invoice";
    };
  }

  private List<String> notes(Stage stage) {
    List<String> notes = new ArrayList<>();
    String contact = "contact the shop, and give them the link to this page.";
    boolean confirming = invoice().state() == InvoiceState.PROCESSING;
    switch (stage) {
      case UNPAID, PAID -> {}
      case PART_PAID ->
          notes.add(
              bitcoin(balance.seenSats())
                  + " has arrived, and "
                  + bitcoin(balance.dueSats())
                  + " is still due."
                  + (satsToSend() > balance.dueSats()
                      ? " No wallet can send so little, so the amount below is rounded up."
                      : ""));
      case CONFIRMING ->
          notes.add(
              "It is waiting for the Bitcoin network to confirm it. There is nothing more to send, and you may close this page.");
      case EXPIRED ->
          notes.add(
              balance.seenSats() > 0
                  ? "Only "
                      + bitcoin(balance.seenSats())
                      + " of "
                      + bitcoin(invoice().sats())
                      + " has arrived. Send no more: "
                      + contact
                  : hasLostMoney()
                      ? "It is not paid. Do not pay it now: ask the shop for a new one."
                      : "Do not pay it now. If you have just paid, this page will show it. Otherwise, ask the shop for a new one.");
      case CANCELLED ->
          notes.add(
              balance.seenSats() > 0
                  ? bitcoin(balance.seenSats()) + " has arrived for it. Please " + contact
                  : "Do not pay it.");
      case LATE ->
          notes.add(
              (confirming
                      ? "It is waiting for the Bitcoin network to confirm it, but the invoice had expired. "
                      : "It is confirmed, but the invoice had expired. ")
                  + "The shop will decide whether the price still holds. Do not pay again: "
                  + contact);
      case REVOKED ->
          notes.add(
              confirming
                  ? "The Bitcoin network has replaced the block that it was in, so it must be confirmed again. There is nothing more to send."
                  : "The Bitcoin network has taken it back, so this order is no longer paid. Please "
                      + contact);
    }
    if ((stage.asksForMoney() || stage == Stage.EXPIRED) && hasLostMoney()) {
      notes.add("An earlier payment was cancelled, or never confirmed, and does not count.");
    }
    if (forecast.isPresent()
        && balance.payments().stream().anyMatch(payment -> payment.state() == PaymentState.SEEN)) {
      notes.add("It takes longer if the network is busy and the fee was low.");
    }
    if (balance.seenSats() > invoice().sats()
        && (stage == Stage.CONFIRMING || stage == Stage.PAID)) {
      notes.add(
          "You sent " + bitcoin(balance.seenSats() - invoice().sats()) + " more than was asked.");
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

  private static String bitcoin(long sats) {
    return Show.bitcoin(sats) + " BTC";
  }

  /** Formats a duration coarsely, since a forecast is only an estimate. */
  static String roughly(double seconds) {
    long minutes = Math.max(1, Math.round(seconds / 60));
    if (minutes < 10) {
      return Show.count(minutes, "minute");
    }
    if (minutes < 120) {
      return Show.count(5 * Math.round(minutes / 5.0), "minute");
    }
    return minutes < 48 * 60
        ? Show.count(Math.round(minutes / 60.0), "hour")
        : Show.count(Math.round(minutes / 1440.0), "day");
  }
}
