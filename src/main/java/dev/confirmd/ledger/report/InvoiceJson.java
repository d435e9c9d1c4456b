package dev.confirmd.ledger.report;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.util.RawValue;
import dev.confirmd.ledger.invoice.Attention;
import dev.confirmd.ledger.invoice.Invoice;
import dev.confirmd.ledger.invoice.InvoiceBalance;
import dev.confirmd.ledger.invoice.InvoiceRequest;
import dev.confirmd.ledger.invoice.Price;
import dev.confirmd.ledger.invoice.Review;
import dev.confirmd.ledger.payment.Payment;
import dev.confirmd.risk.Forecast;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.Optional;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Writes invoices as events and the HTTP API show them.
 *
 * @param checkoutPages what comes before the token in a page's address; null without a checkout
 * @param forecasts gives a payment's forecast, at the tip at which the invoices were read
 */
public record InvoiceJson(
    @Nullable String checkoutPages, Function<Payment, Optional<Forecast>> forecasts) {
  public ObjectNode of(InvoiceBalance balance) {
    Invoice invoice = balance.invoice();
    InvoiceRequest request = invoice.request();
    Duration limit = request.terms().confirmWithin();
    ObjectNode json =
        JsonNodeFactory.instance
            .objectNode()
            .put("id", invoice.id())
            .put("address", invoice.address().text())
            .put("uri", invoice.uri(invoice.sats()))
            .put("amount_sats", invoice.sats())
            .put("seen_sats", balance.seenSats())
            .put("safe_sats", balance.safeSats())
            .put("state", invoice.state().id())
            .put("late", invoice.late())
            .put("overdue", invoice.overdue())
            .put("revoked", invoice.isRevoked())
            .put(
                "attention",
                Optional.ofNullable(invoice.review().attention()).map(Attention::id).orElse(null))
            .put("created_at", invoice.createdAt().toString())
            .put("expires_at", invoice.expiresAt().toString())
            .put(
                "confirm_within",
                limit == null
                    ? null
                    : BigDecimal.valueOf(limit.toMillis()).divide(BigDecimal.valueOf(1000)))
            .put("watch_id", invoice.watchId())
            .put("policy", invoice.policy())
            .put("store_id", request.order().storeId())
            .put("cancelled", invoice.isCancelled())
            .put("due_sats", balance.dueSats())
            .put("deferred_sats", invoice.tally().deferredSats())
            .put("own_sats", invoice.tally().ownSats())
            .put("payment_count", invoice.tally().payments())
            .put("underpay_tolerance", invoice.charge().tolerance().doubleValue())
            .put("amount", request.amount().value().toPlainString())
            .put("currency", request.amount().currency())
            .put("order_id", request.order().orderId())
            .put("description", request.order().description())
            .put("return_url", request.order().returnUrl())
            .put("cancel_url", request.order().cancelUrl())
            .put(
                "checkout_url",
                checkoutPages == null || invoice.checkoutToken() == null
                    ? null
                    : checkoutPages + invoice.checkoutToken());
    json.set(
        "price",
        Optional.ofNullable(invoice.charge().price()).map(InvoiceJson::price).orElse(null));
    json.set("forecast", balance.forecast(forecasts).map(PaymentJson::forecast).orElse(null));
    json.set(
        "resolution",
        Optional.ofNullable(invoice.review().resolution())
            .map(InvoiceJson::resolution)
            .orElse(null));
    Attention.causesOf(invoice).stream().map(Attention::id).forEach(json.putArray("causes")::add);
    ArrayNode ids = json.putArray("payments");
    balance.payments().forEach(payment -> ids.add(payment.id().toString()));
    balance.warnings().forEach(json.putArray("warnings")::add);
    return json.putRawValue("metadata", new RawValue(request.order().metadata()));
  }

  private static ObjectNode price(Price price) {
    ObjectNode json =
        JsonNodeFactory.instance.objectNode().put("rate", price.rate().toPlainString());
    price.sources().forEach(json.putArray("sources")::add);
    return json.put("at", price.at().toString());
  }

  private static ObjectNode resolution(Review.Resolution resolution) {
    return JsonNodeFactory.instance
        .objectNode()
        .put("note", resolution.note())
        .put("at", resolution.at().toString())
        .put("safe_sats", resolution.safeSats());
  }
}
