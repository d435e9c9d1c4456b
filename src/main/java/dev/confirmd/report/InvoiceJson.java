package dev.confirmd.report;

import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.util.RawValue;
import dev.confirmd.invoice.Invoice;
import dev.confirmd.invoice.InvoiceBalance;
import java.math.BigDecimal;
import java.time.Duration;

/** Writes an invoice as events and the HTTP API show it. */
public final class InvoiceJson {
  private InvoiceJson() {}

  public static ObjectNode of(InvoiceBalance balance) {
    Invoice invoice = balance.invoice();
    Duration limit = invoice.request().confirmWithin();
    ObjectNode json =
        JsonNodeFactory.instance
            .objectNode()
            .put("id", invoice.id())
            .put("address", invoice.address().text())
            .put("uri", invoice.uri())
            .put("amount_sats", invoice.request().sats())
            .put("seen_sats", balance.seenSats())
            .put("safe_sats", balance.safeSats())
            .put("state", invoice.state().id())
            .put("late", invoice.late())
            .put("created_at", invoice.createdAt().toString())
            .put("expires_at", invoice.expiresAt().toString())
            .put(
                "confirm_within",
                limit == null
                    ? null
                    : BigDecimal.valueOf(limit.toMillis()).divide(BigDecimal.valueOf(1000)))
            .put("watch_id", invoice.watchId())
            .put("policy", invoice.policy());
    ArrayNode ids = json.putArray("payments");
    balance.payments().forEach(payment -> ids.add(payment.id().toString()));
    balance.warnings().forEach(json.putArray("warnings")::add);
    return json.putRawValue("metadata", new RawValue(invoice.request().metadata()));
  }
}
