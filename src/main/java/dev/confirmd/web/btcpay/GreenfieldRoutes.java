package dev.confirmd.web.btcpay;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import dev.confirmd.web.http.Router;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Every route that needs a store's key, with its required permission, and the BTCPay routes that
 * confirmd does not support.
 */
final class GreenfieldRoutes {
  static final String ROOT = "/api/v1";
  static final String WIZARD = "/api-keys/authorize";
  static final String MODAL = "/modal/btcpay.js";

  private static final Map<Pattern, String> LEFT_OUT =
      Map.of(
          Pattern.compile(WIZARD + "|" + ROOT + "/api-keys/?"),
              "confirmd has no key wizard. Paste the store's id and api_key from its configuration into the plugin's settings.",
          Pattern.compile(MODAL),
              "confirmd has no modal checkout. Turn that off in the plugin's settings.",
          Pattern.compile(ROOT + "/.*/(refund|pull-payments|payouts)(/.*)?"),
              "confirmd holds no keys, and cannot refund. Send the money from your wallet.",
          Pattern.compile(
                  "(?i)"
                      + ROOT
                      + "(/server|/stores/[^/]+)/(lightning|payment-methods/(LightningNetwork/|LNURL|BTC.LN)).*"),
              "confirmd takes on-chain bitcoin alone, and no Lightning.");

  /** One route. Any store's key may call it if the permission is null. */
  record Route(
      String method,
      String path,
      @Nullable Permission permission,
      Function<StoreCall, CompletableFuture<JsonNode>> handler) {}

  private GreenfieldRoutes() {}

  static Router<Route> all(Greenfield.Sources sources) {
    InvoiceCalls invoices = new InvoiceCalls(sources);
    HookCalls hooks = new HookCalls(sources);
    List<Route> routes =
        new ArrayList<>(
            List.of(
                get("/api-keys/current", null, ServerCalls::key),
                get("/server/info", null, new ServerCalls(sources)::info),
                get("/stores", Permission.VIEW_SETTINGS, ServerCalls::stores),
                get("/stores/{store}", Permission.VIEW_SETTINGS, ServerCalls::store),
                get(
                    "/stores/{store}/payment-methods",
                    Permission.VIEW_SETTINGS,
                    ServerCalls::paymentMethods),
                // PrestaShop's settings page lists both kinds, by their paths from before BTCPay
                // 2.0.
                get(
                    "/stores/{store}/payment-methods/OnChain",
                    Permission.VIEW_SETTINGS,
                    ServerCalls::onChainMethods),
                get(
                    "/stores/{store}/payment-methods/LightningNetwork",
                    Permission.VIEW_SETTINGS,
                    call -> JsonNodeFactory.instance.arrayNode()),
                new Route(
                    "GET",
                    "/stores/{store}/rates",
                    Permission.VIEW_SETTINGS,
                    new RateCalls(sources)::list),
                get("/stores/{store}/webhooks", Permission.MODIFY_WEBHOOKS, hooks::list),
                get("/stores/{store}/webhooks/{id}", Permission.MODIFY_WEBHOOKS, hooks::one),
                new Route(
                    "POST", "/stores/{store}/webhooks", Permission.MODIFY_WEBHOOKS, hooks::create),
                new Route(
                    "PUT",
                    "/stores/{store}/webhooks/{id}",
                    Permission.MODIFY_WEBHOOKS,
                    hooks::replace),
                new Route(
                    "DELETE",
                    "/stores/{store}/webhooks/{id}",
                    Permission.MODIFY_WEBHOOKS,
                    hooks::remove),
                get("/stores/{store}/invoices", Permission.VIEW_INVOICES, invoices::list),
                new Route(
                    "POST",
                    "/stores/{store}/invoices",
                    Permission.CREATE_INVOICE,
                    invoices::create)));
    for (String invoice : List.of("/stores/{store}/invoices/{id}", "/invoices/{id}")) {
      Collections.addAll(
          routes,
          get(invoice, Permission.VIEW_INVOICES, invoices::one),
          get(invoice + "/payment-methods", Permission.VIEW_INVOICES, invoices::paymentMethods),
          new Route("PUT", invoice, Permission.MODIFY_INVOICES, invoices::setMetadata),
          new Route(
              "DELETE", invoice, Permission.MODIFY_INVOICES, call -> invoices.archive(call, true)),
          new Route(
              "POST",
              invoice + "/unarchive",
              Permission.MODIFY_INVOICES,
              call -> invoices.archive(call, false)),
          new Route("POST", invoice + "/status", Permission.MODIFY_INVOICES, invoices::mark));
    }
    Router<Route> router = new Router<>();
    routes.forEach(route -> router.add(route.method(), ROOT + route.path(), route));
    return router;
  }

  /** Explains why a path is unsupported, if it is a BTCPay path that a plugin may request. */
  static Optional<String> leftOut(String path) {
    return LEFT_OUT.entrySet().stream()
        .filter(entry -> entry.getKey().matcher(path).matches())
        .map(Map.Entry::getValue)
        .findFirst();
  }

  private static Route get(
      String path, @Nullable Permission permission, Function<StoreCall, JsonNode> handler) {
    return new Route("GET", path, permission, handler.andThen(CompletableFuture::completedFuture));
  }
}
