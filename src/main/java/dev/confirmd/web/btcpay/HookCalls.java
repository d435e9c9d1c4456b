package dev.confirmd.web.btcpay;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.collect.Lists;
import com.google.common.hash.Hashing;
import dev.confirmd.engine.commands.InvoiceIssuer;
import dev.confirmd.outbound.http.OutboundUrl;
import dev.confirmd.store.PluginHook;
import dev.confirmd.text.Parse;
import dev.confirmd.text.Secret;
import dev.confirmd.text.Show;
import java.net.URI;
import java.util.List;
import java.util.Objects;
import java.util.concurrent.CompletableFuture;

/** A store's webhooks. */
record HookCalls(Greenfield.Sources sources) {
  private static final int MAX_SECRET = 200;
  private static final int ID_DIGITS = 12;

  JsonNode list(StoreCall call) {
    return JsonNodeFactory.instance.arrayNode().addAll(Lists.transform(all(call), HookCalls::json));
  }

  JsonNode one(StoreCall call) {
    return json(find(call));
  }

  CompletableFuture<JsonNode> create(StoreCall call) {
    String id = call.store().id() + "-" + InvoiceIssuer.newCheckoutToken().substring(0, ID_DIGITS);
    // The same each time, so that a restored backup has the one that the plugin has.
    String secret =
        Hashing.hmacSha256(call.store().key().reveal().getBytes(UTF_8))
            .hashString("webhook", UTF_8)
            .toString();
    return sources
        .commands()
        .get()
        .plugins()
        .addHook(read(call, id, new Secret(secret)), other -> !call.store().mayCall(other.url()))
        .thenApply(hook -> json(hook).put("secret", hook.secret().reveal()));
  }

  CompletableFuture<JsonNode> replace(StoreCall call) {
    PluginHook old = find(call);
    return sources
        .commands()
        .get()
        .plugins()
        .replaceHook(read(call, old.id(), old.secret()))
        .thenApply(HookCalls::json);
  }

  CompletableFuture<JsonNode> remove(StoreCall call) {
    return sources.commands().get().plugins().removeHook(find(call)).thenApply(HookCalls::json);
  }

  private static PluginHook read(StoreCall call, String id, Secret usualSecret) {
    RequestBody body = call.body();
    URI url = body.require("url", OutboundUrl::parse);
    if (!call.store().mayCall(url)) {
      throw ApiError.in("url", "it is not at the store's shop_url, in confirmd's configuration");
    }
    List<String> events =
        body.list("authorizedEvents.specificEvents").stream()
            .filter(name -> name.matches("\\w+"))
            .toList();
    boolean everything =
        body.get("authorizedEvents.everything", Parse::bool).orElse(events.isEmpty());
    // A secret is taken as it stands, spaces and all.
    String secret = body.text("secret");
    if (secret.length() > MAX_SECRET || !Show.oneLine(secret).equals(secret)) {
      throw ApiError.in("secret", "give one line of up to " + MAX_SECRET + " characters");
    }
    return new PluginHook(
        id,
        call.store().id(),
        url,
        secret.isEmpty() ? usualSecret : new Secret(secret),
        body.get("enabled", Parse::bool).orElse(true),
        body.get("automaticRedelivery", Parse::bool).orElse(true),
        everything ? null : events);
  }

  private List<PluginHook> all(StoreCall call) {
    // One that shop_url no longer allows is hidden, so that the plugin registers again.
    return sources.read(tables -> tables.plugins().hooksOf(call.store().id())).stream()
        .filter(hook -> call.store().mayCall(hook.url()))
        .toList();
  }

  private PluginHook find(StoreCall call) {
    return all(call).stream()
        .filter(hook -> hook.id().equals(call.id()))
        .findFirst()
        .orElseThrow(() -> ApiError.of(404, "webhook-not-found", "The webhook was not found."));
  }

  private static ObjectNode json(PluginHook hook) {
    ObjectNode json =
        JsonNodeFactory.instance
            .objectNode()
            .put("id", hook.id())
            .put("enabled", hook.enabled())
            .put("automaticRedelivery", hook.redelivers())
            .put("url", hook.url().toString());
    ArrayNode events =
        json.putObject("authorizedEvents")
            .put("everything", hook.events() == null)
            .putArray("specificEvents");
    Objects.requireNonNullElse(hook.events(), List.<String>of()).forEach(events::add);
    return json;
  }
}
