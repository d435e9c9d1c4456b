package dev.confirmd.web.btcpay;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.fasterxml.jackson.databind.util.RawValue;
import com.google.common.collect.Streams;
import com.google.common.hash.Hashing;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.ledger.event.EventType;
import dev.confirmd.ledger.event.StoredEvent;
import dev.confirmd.ledger.event.Topic;
import dev.confirmd.ledger.invoice.Invoice;
import dev.confirmd.ledger.invoice.InvoiceState;
import dev.confirmd.ledger.payment.Payment;
import dev.confirmd.outbound.webhook.Endpoint;
import dev.confirmd.store.Store;
import dev.confirmd.store.tables.PluginHook;
import java.security.cert.X509Certificate;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;

/**
 * Posts events to a plugin, in BTCPay's format. Good news is recorded in the store before it is
 * sent, so that any instance that the plugin then asks shows a paid invoice as paid, even if it is
 * out of sync.
 */
public record HookEndpoint(PluginHook hook, List<X509Certificate> authorities, Store.Tables tables)
    implements Endpoint {

  private static final int EARLIER_EVENTS = 20;

  /** An event, with its data parsed, and its invoice and any payment as they are now. */
  private record Facts(
      StoredEvent event, JsonNode data, Invoice invoice, Optional<Payment> payment) {}

  /** Returns an endpoint for each active webhook of these stores. */
  public static List<Endpoint> all(List<PluginStore> stores, Store.Tables tables) {
    List<PluginHook> hooks = tables.plugins().hooks();
    return stores.stream()
        .flatMap(
            store ->
                store.hooks().activeAmong(hooks).stream()
                    .<Endpoint>map(
                        hook -> new HookEndpoint(hook, store.hooks().authorities(), tables)))
        .toList();
  }

  @Override
  public String id() {
    return hook.id();
  }

  @Override
  public List<List<Post>> prepare(List<StoredEvent> events) {
    List<JsonNode> parsed = events.stream().map(StoredEvent::parsedData).toList();
    Map<String, Invoice> invoices =
        tables
            .invoices()
            .withoutPayments(
                parsed.stream().map(HookEndpoint::invoiceId).collect(Collectors.toSet()));
    Map<Outpoint, Payment> payments =
        tables
            .payments()
            .payments(
                parsed.stream()
                    .flatMap(data -> paymentId(data).stream())
                    .collect(Collectors.toSet()));
    List<List<Post>> posts =
        Streams.zip(
                events.stream(),
                parsed.stream(),
                (event, data) ->
                    posts(
                        new Facts(
                            event,
                            data,
                            requireNonNull(invoices.get(invoiceId(data))),
                            paymentId(data).map(payments::get))))
            .toList();
    countReleases(events, 1);
    return posts;
  }

  private List<Post> posts(Facts facts) {
    StoredEvent event = facts.event();
    Invoice invoice = facts.invoice();
    HookEvent type = HookEvent.of(event.type(), false).orElseThrow();
    List<ObjectNode> bodies = new ArrayList<>();
    if (type == HookEvent.PAYMENT_SETTLED
        && invoice.state() == InvoiceState.PAID
        && invoice.late()
        && HookEvent.RECEIVED_PAYMENT.goesTo(hook)) {
      // PrestaShop looks for PaidLate only when a payment is received, and the others only when one
      // is settled. WooCommerce does so only for an order that afterExpiration has failed.
      String id = event.id() + "-received";
      bodies.add(
          body(HookEvent.RECEIVED_PAYMENT, facts)
              .put("deliveryId", id)
              .put("originalDeliveryId", id)
              .put("afterExpiration", wasLastToldProcessing(invoice, event)));
    }
    bodies.add(body(type, facts));
    return bodies.stream().map(body -> signed(body.toString())).toList();
  }

  /**
   * Whether the order is still on hold. Any other has failed already, or the merchant has decided
   * on it.
   */
  private boolean wasLastToldProcessing(Invoice invoice, StoredEvent before) {
    return tables
        .events()
        .about(Topic.aboutInvoice(invoice.id()), before.sequence(), EARLIER_EVENTS)
        .items()
        .stream()
        .filter(event -> event.type() != EventType.INVOICE_ATTENTION)
        .findFirst()
        .filter(
            event ->
                event.type() == EventType.INVOICE_PROCESSING
                    && !event.parsedData().path("late").asBoolean())
        .isPresent();
  }

  private Post signed(String body) {
    String signature =
        Hashing.hmacSha256(hook.secret().reveal().getBytes(UTF_8))
            .hashString(body, UTF_8)
            .toString();
    return new Post(hook.url(), Map.of("BTCPay-Sig", "sha256=" + signature), body);
  }

  @Override
  public void failed(List<StoredEvent> events) {
    countReleases(events, -1);
  }

  private void countReleases(List<StoredEvent> events, int each) {
    Map<String, Integer> counts = new HashMap<>();
    events.stream()
        .filter(event -> event.type().isGoodNews())
        .forEach(event -> counts.merge(invoiceId(event.parsedData()), each, Integer::sum));
    tables.plugins().addReleases(counts);
  }

  private ObjectNode body(HookEvent type, Facts facts) {
    StoredEvent event = facts.event();
    JsonNode data = facts.data();
    Invoice invoice = facts.invoice();
    ObjectNode json =
        JsonNodeFactory.instance
            .objectNode()
            .put("deliveryId", event.id())
            .put("webhookId", hook.id())
            .put("originalDeliveryId", event.id())
            .put("isRedelivery", false)
            .put("type", type.id)
            .put("timestamp", event.timestamp().getEpochSecond())
            .put("storeId", hook.storeId())
            .put("invoiceId", invoice.id())
            .putRawValue("metadata", new RawValue(invoice.request().order().metadata()));
    boolean overPaid = data.path("seen_sats").asLong() > invoice.sats();
    return switch (type) {
      case RECEIVED_PAYMENT, PAYMENT_SETTLED -> {
        // WooCommerce fails the order on afterExpiration, so it is not set for extra money to a
        // paid invoice.
        boolean onTop = type == HookEvent.RECEIVED_PAYMENT && invoice.state() == InvoiceState.PAID;
        boolean afterExpiration =
            data.path("late").asBoolean()
                && !onTop
                && (invoice.late() || invoice.state() == InvoiceState.EXPIRED);
        Payment payment = facts.payment().orElseThrow();
        yield json.put("afterExpiration", afterExpiration)
            .put("paymentMethodId", InvoiceForms.METHOD)
            .put("paymentMethod", InvoiceForms.METHOD)
            .set(
                "payment",
                InvoiceForms.payment(
                    payment, type == HookEvent.PAYMENT_SETTLED ? "Settled" : "Processing"));
      }
      case PROCESSING -> json.put("overPaid", overPaid);
      case SETTLED -> json.put("overPaid", overPaid).put("manuallyMarked", false);
      case EXPIRED -> json.put("partiallyPaid", data.path("seen_sats").asLong() > 0);
      case INVALID -> json.put("manuallyMarked", event.type() == EventType.INVOICE_CANCELLED);
    };
  }

  private static String invoiceId(JsonNode data) {
    return data.path(data.has("invoice_id") ? "invoice_id" : "id").asText();
  }

  private static Optional<Outpoint> paymentId(JsonNode data) {
    return data.has("invoice_id") ? Outpoint.parse(data.path("id").asText()) : Optional.empty();
  }
}
