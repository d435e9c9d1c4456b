package dev.confirmd.web.btcpay;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;

/** What a plugin asks about the server, its key and its store. */
record ServerCalls(Greenfield.Sources sources) {
  /** The BTCPay version that confirmd reports. Plugins use it to choose the form of the API. */
  private static final String VERSION = "2.0.0";

  JsonNode health() {
    return JsonNodeFactory.instance.objectNode().put("synchronized", sources.isInSync());
  }

  JsonNode info(StoreCall call) {
    ObjectNode json =
        JsonNodeFactory.instance
            .objectNode()
            .put("version", VERSION)
            .put("onion", "")
            .put("fullySynched", sources.isInSync());
    json.putArray("supportedPaymentMethods").add(InvoiceForms.METHOD);
    json.putArray("syncStatus");
    return json;
  }

  static JsonNode key(StoreCall call) {
    ObjectNode json =
        JsonNodeFactory.instance
            .objectNode()
            .put("apiKey", call.store().key().reveal())
            .put("label", "confirmd");
    call.store().permissions().stream()
        .map(permission -> permission.id() + ":" + call.store().id())
        .forEach(json.putArray("permissions")::add);
    return json;
  }

  static JsonNode stores(StoreCall call) {
    return JsonNodeFactory.instance.arrayNode().add(store(call));
  }

  static JsonNode store(StoreCall call) {
    return JsonNodeFactory.instance
        .objectNode()
        .put("id", call.store().id())
        .put("name", call.store().id())
        .put("defaultCurrency", "BTC")
        .put("speedPolicy", Speed.MEDIUM.id())
        .put("invoiceExpiration", NewInvoice.EXPIRY.toSeconds())
        .put("monitoringExpiration", NewInvoice.MONITORING.toSeconds());
  }

  static JsonNode paymentMethods(StoreCall call) {
    ArrayNode methods = JsonNodeFactory.instance.arrayNode();
    methods
        .addObject()
        .put("paymentMethodId", InvoiceForms.METHOD)
        .put("cryptoCode", "BTC")
        .put("enabled", true);
    return methods;
  }
}
