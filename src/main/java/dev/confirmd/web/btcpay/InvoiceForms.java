package dev.confirmd.web.btcpay;

import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.util.RawValue;
import com.google.common.collect.Iterables;
import dev.confirmd.ledger.invoice.Invoice;
import dev.confirmd.ledger.invoice.InvoiceBalance;
import dev.confirmd.ledger.invoice.InvoiceRequest;
import dev.confirmd.ledger.payment.Payment;
import dev.confirmd.ledger.payment.ReceivedOutput;
import dev.confirmd.text.Show;
import java.time.Duration;
import java.util.Objects;

/**
 * Writes an invoice as BTCPay does. No field is null, since PHP's typed getters break on that.
 *
 * @param goodNews whether the invoice and its payments may currently show as settled
 */
record InvoiceForms(InvoiceBalance balance, boolean goodNews, boolean archived) {
  static final String METHOD = "BTC-CHAIN";

  /**
   * Writes the invoice.
   *
   * @param checkoutPages the URL prefix of checkout pages
   */
  ObjectNode invoice(String checkoutPages) {
    Invoice invoice = balance.invoice();
    InvoiceRequest request = invoice.request();
    InvoiceStatus status = InvoiceStatus.of(balance, goodNews);
    Duration monitoring = requireNonNull(request.terms().confirmWithin());
    ObjectNode json =
        JsonNodeFactory.instance
            .objectNode()
            .put("id", invoice.id())
            .put("storeId", request.order().storeId())
            .put("checkoutLink", checkoutPages + invoice.id())
            .put("status", status.status())
            .put("additionalStatus", status.additional())
            .put("amount", request.amount().value().toPlainString())
            .put(
                "paidAmount",
                request
                    .amount()
                    .worth(balance.seenSats(), invoice.charge().price())
                    .toPlainString())
            .put("currency", request.amount().currency())
            .put("type", "Standard")
            .put("createdTime", invoice.createdAt().getEpochSecond())
            .put("expirationTime", invoice.expiresAt().getEpochSecond())
            .put("monitoringExpiration", invoice.expiresAt().plus(monitoring).getEpochSecond())
            // The PHP client reads the same time under this name.
            .put("monitoringTime", invoice.expiresAt().plus(monitoring).getEpochSecond())
            .put("archived", archived);
    ArrayNode markable = json.putArray("availableStatusesForManualMarking");
    if (!invoice.isCancelled()) {
      markable.add("Invalid");
    }
    json.putObject("checkout")
        .put("speedPolicy", Speed.ofPolicy(invoice.policy()).id())
        .put("expirationMinutes", request.terms().expiresIn().toMinutes())
        .put("monitoringMinutes", monitoring.toMinutes())
        .put("paymentTolerance", invoice.charge().tolerance().movePointRight(2).doubleValue())
        .put("redirectURL", Objects.toString(request.order().returnUrl(), ""))
        .put("redirectAutomatically", request.order().returnsAutomatically())
        .put("defaultLanguage", "en")
        .put("defaultPaymentMethod", METHOD)
        .putArray("paymentMethods")
        .add(METHOD);
    return json.putRawValue("metadata", new RawValue(request.order().metadata()));
  }

  /**
   * Writes the payment methods, with the field names of both BTCPay 2.0 and earlier versions.
   *
   * @param withLost whether to list the payments that no longer count
   */
  ArrayNode paymentMethods(boolean withLost) {
    Invoice invoice = balance.invoice();
    ArrayNode methods = JsonNodeFactory.instance.arrayNode();
    ArrayNode payments =
        methods
            .addObject()
            .put("paymentMethodId", METHOD)
            .put("paymentMethod", METHOD)
            .put("currency", "BTC")
            .put("cryptoCode", "BTC")
            .put("activated", true)
            .put("destination", invoice.address().text())
            .put(
                "paymentLink",
                invoice.uri(balance.dueSats() > 0 ? balance.dueSats() : invoice.sats()))
            .put("rate", invoice.request().amount().rate(invoice.charge().price()).toPlainString())
            .put("amount", Show.shortBitcoin(invoice.sats()))
            .put("paymentMethodPaid", Show.shortBitcoin(balance.seenSats()))
            .put("totalPaid", Show.shortBitcoin(balance.seenSats()))
            .put("due", Show.shortBitcoin(balance.dueSats()))
            .put("paymentMethodFee", "0")
            .put("networkFee", "0")
            .putArray("payments");
    for (Payment payment :
        Iterables.filter(balance.payments(), each -> withLost || !each.state().isLost())) {
      payments.add(
          payment(
              payment,
              payment.state().isLost()
                  ? "Invalid"
                  : payment.state().isReleased() && goodNews ? "Settled" : "Processing"));
    }
    return methods;
  }

  static ObjectNode payment(Payment payment, String status) {
    ReceivedOutput received = payment.received();
    return JsonNodeFactory.instance
        .objectNode()
        .put("id", received.id().txidText() + "-" + received.id().vout())
        .put("receivedDate", received.firstSeenAt().getEpochSecond())
        .put("value", Show.shortBitcoin(received.sats()))
        .put("fee", "0")
        .put("status", status)
        .put("destination", received.terms().address());
  }
}
