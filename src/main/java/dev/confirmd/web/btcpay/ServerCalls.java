package dev.confirmd.web.btcpay;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.util.Objects;
import java.util.stream.Stream;

/** What a plugin asks about the server, its key and its store. */
record ServerCalls(Greenfield.Sources sources) {
  /** The BTCPay version that confirmd reports. Plugins use it to choose the form of the API. */
  private static String versionFor(PluginStore store) {
    return store.apiVersion() == 1 ? "1.13.0" : "2.0.0";
  }

  JsonNode health() {
    return JsonNodeFactory.instance.objectNode().put("synchronized", sources.isInSync());
  }

  JsonNode info(StoreCall call) {
    ObjectNode json =
        JsonNodeFactory.instance
            .objectNode()
            .put("version", versionFor(call.store()))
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

  /** Has every field that the PHP client reads, since its typed getters throw on a missing one. */
  static JsonNode store(StoreCall call) {
    PluginStore store = call.store();
    ObjectNode json =
        JsonNodeFactory.instance
            .objectNode()
            .put("id", store.id())
            .put("name", store.id())
            .put("website", Objects.toString(store.hooks().shopUrl(), ""))
            .put("defaultCurrency", store.currency())
            .put("speedPolicy", Speed.MEDIUM.id())
            .put("invoiceExpiration", NewInvoice.EXPIRY.toSeconds())
            .put("monitoringExpiration", NewInvoice.MONITORING.toSeconds())
            .put("paymentTolerance", 0)
            .put("redirectAutomatically", true)
            .put("recommendedFeeBlockTarget", 1)
            .put("defaultLang", "en")
            .put("networkFeeMode", "Never")
            .put("defaultPaymentMethod", InvoiceForms.METHOD);
    Stream.of("lightningDescriptionTemplate", "customLogo", "customCSS", "htmlTitle")
        .forEach(field -> json.put(field, ""));
    Stream.of(
            "anyoneCanCreateInvoice",
            "requiresRefundEmail",
            "lightningAmountInSatoshi",
            "lightningPrivateRouteHints",
            "onChainWithLnInvoiceFallback",
            "showRecommendedFee",
            "payJoinEnabled",
            "lazyPaymentMethods")
        .forEach(field -> json.put(field, false));
    return json;
  }

  /** Before BTCPay 2.0, the methods were an object by name, and each had {@code data}. */
  static JsonNode paymentMethods(StoreCall call) {
    return call.store().apiVersion() == 1
        ? JsonNodeFactory.instance
            .objectNode()
            .set("BTC", onChain().set("data", JsonNodeFactory.instance.objectNode()))
        : onChainMethods(call);
  }

  static JsonNode onChainMethods(StoreCall call) {
    return JsonNodeFactory.instance.arrayNode().add(onChain());
  }

  private static ObjectNode onChain() {
    return JsonNodeFactory.instance
        .objectNode()
        .put("paymentMethodId", InvoiceForms.METHOD)
        .put("cryptoCode", "BTC")
        .put("enabled", true);
  }
}
