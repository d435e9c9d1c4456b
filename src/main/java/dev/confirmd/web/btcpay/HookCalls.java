package dev.confirmd.web.btcpay;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.JsonNodeFactory;
import com.fasterxml.jackson.databind.node.ObjectNode;
import com.google.common.collect.Lists;
import com.google.common.hash.Hashing;
import dev.confirmd.engine.commands.Commands;
import dev.confirmd.engine.commands.InvoiceIssuer;
import dev.confirmd.engine.commands.Refusal;
import dev.confirmd.outbound.http.OutboundUrl;
import dev.confirmd.store.Store;
import dev.confirmd.store.tables.PluginHook;
import dev.confirmd.store.tables.PluginRecords;
import dev.confirmd.text.Parse;
import dev.confirmd.text.Secret;
import dev.confirmd.text.Show;
import java.net.URI;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.stream.Stream;

/** A store's webhooks. */
record HookCalls(Greenfield.Sources sources) {
  private static final int MAX_SECRET = 200;
  private static final int ID_DIGITS = 12;
  private static final int MAX_HOOKS = 20;

  JsonNode list(StoreCall call) {
    return JsonNodeFactory.instance.arrayNode().addAll(Lists.transform(all(call), HookCalls::json));
  }

  JsonNode one(StoreCall call) {
    return json(find(call));
  }

  CompletableFuture<JsonNode> create(StoreCall call) {
    String id = call.store().id() + "-" + InvoiceIssuer.newCheckoutToken().substring(0, ID_DIGITS);
    // Derived from the store's key, so that a restored backup still has the same secret as the
    // plugin.
    String secret =
        Hashing.hmacSha256(call.store().key().reveal().getBytes(UTF_8))
            .hashString("webhook", UTF_8)
            .toString();
    Commands leader = sources.commands().get();
    PluginHook hook = read(call, id, new Secret(secret));
    return leader
        .changeRecipients(tables -> add(hook, call.store(), tables.plugins()))
        .thenApply(added -> json(added).put("secret", added.secret().reveal()));
  }

  /**
   * Adds a webhook. It replaces any webhook with the same URL, or else one that shop_url no longer
   * allows, and inherits that webhook's id and pending events. A plugin that registers again has
   * forgotten the old webhook, and would refuse events sent under its id.
   */
  private static PluginHook add(PluginHook hook, PluginStore store, PluginRecords records) {
    List<PluginHook> others = records.hooksOf(store.id());
    Optional<String> replaced =
        Stream.concat(
                others.stream().filter(other -> other.url().equals(hook.url())),
                others.stream().filter(other -> !store.hooks().mayCall(other.url())))
            .map(PluginHook::id)
            .findFirst();
    if (replaced.isEmpty() && others.size() >= MAX_HOOKS) {
      throw Refusal.conflict("A store may have " + MAX_HOOKS + " webhooks. Delete one first.");
    }
    PluginHook added = replaced.map(hook::withId).orElse(hook);
    records.put(added);
    return added;
  }

  CompletableFuture<JsonNode> replace(StoreCall call) {
    PluginHook old = find(call);
    requireNotConfigured(call, old.url());
    PluginHook hook = read(call, old.id(), old.secret());
    return change(hook, tables -> tables.plugins().put(hook));
  }

  CompletableFuture<JsonNode> remove(StoreCall call) {
    PluginHook hook = find(call);
    requireNotConfigured(call, hook.url());
    return change(
        hook,
        tables -> {
          tables.plugins().delete(hook.id());
          tables.deliveries().dropPending(hook.id());
        });
  }

  /** Makes a change to a webhook, unless another request has deleted it meanwhile. */
  private CompletableFuture<JsonNode> change(PluginHook hook, Consumer<Store.Tables> change) {
    return sources
        .commands()
        .get()
        .changeRecipients(
            tables -> {
              if (tables.plugins().hooksOf(hook.storeId()).stream()
                  .noneMatch(stored -> stored.id().equals(hook.id()))) {
                throw Refusal.noSuch("webhook", hook.id());
              }
              change.accept(tables);
              return json(hook);
            });
  }

  private static PluginHook read(StoreCall call, String id, Secret usualSecret) {
    RequestBody body = call.body();
    URI url = body.require("url", OutboundUrl::parse);
    requireNotConfigured(call, url);
    if (!call.store().hooks().mayCall(url)) {
      throw ApiError.in("url", "it is not at the store's shop_url, in confirmd's configuration");
    }
    List<String> events =
        body.list("authorizedEvents.specificEvents").stream()
            .filter(name -> name.matches("\\w+"))
            .toList();
    boolean everything =
        body.get("authorizedEvents.everything", Parse::bool).orElse(events.isEmpty());
    // A secret is not trimmed.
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

  private static void requireNotConfigured(StoreCall call, URI url) {
    if (call.store().hooks().isConfigured(url)) {
      throw Refusal.conflict(
          "confirmd's configuration has the webhook at that URL. Change or remove it there.");
    }
  }

  private List<PluginHook> all(StoreCall call) {
    return call.store().hooks().among(sources.read(tables -> tables.plugins().hooks()));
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
