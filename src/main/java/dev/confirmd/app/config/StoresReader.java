package dev.confirmd.app.config;

import static java.util.Objects.requireNonNull;

import dev.confirmd.ledger.payment.PaymentRules;
import dev.confirmd.ledger.watch.Watch;
import dev.confirmd.outbound.http.OutboundUrl;
import dev.confirmd.outbound.price.PriceSettings;
import dev.confirmd.risk.Policy;
import dev.confirmd.store.tables.PluginHook;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Parse;
import dev.confirmd.text.Show;
import dev.confirmd.web.api.HttpSettings;
import dev.confirmd.web.btcpay.HookEvent;
import dev.confirmd.web.btcpay.Permission;
import dev.confirmd.web.btcpay.PluginStore;
import dev.confirmd.web.btcpay.Speed;
import dev.confirmd.web.btcpay.StoreHooks;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;

/** Reads the stores of the {@code btcpay} section, against the rest of the configuration. */
record StoresReader(
    List<Watch> watches,
    PaymentRules rules,
    HttpSettings http,
    PriceSettings prices,
    Map<String, Value> recipientIds) {
  List<PluginStore> read(Section top) {
    List<Value> items = Section.of(top.value("btcpay"), "stores").items("stores");
    List<PluginStore> stores = new ArrayList<>();
    for (Value item : items) {
      if (top.value("checkout").isEmpty()) {
        throw item.fault(
            "a store is served on the checkout's listener: add checkout, with its public_url");
      }
      PluginStore store = store(item);
      if (stores.stream().anyMatch(other -> other.id().equals(store.id()))) {
        throw item.fault(
            "another store has the id " + Show.quoted(store.id()) + ": give each its own");
      }
      if (Stream.concat(
              stores.stream().map(PluginStore::key), Stream.of(http.token(), http.readToken()))
          .anyMatch(other -> other != null && other.matches(store.key().reveal()))) {
        throw item.fault(
            "its api_key is also another store's, or a token of the API: give it one of its own");
      }
      stores.add(store);
    }
    return stores;
  }

  private PluginStore store(Value item) {
    Section store =
        Section.of(
            Optional.of(item),
            "id",
            "watch_id",
            "api_key",
            "api_key_file",
            "policy",
            "permissions",
            "currency",
            "api_version",
            "shop_url",
            "ca_file",
            "webhooks");
    Watch watch =
        store
            .get("watch_id", this::wallet)
            .orElseThrow(
                () -> item.fault("this store has no watch_id: name the watch of its wallet"));
    String id =
        store
            .get("id", PluginStore::parseId)
            .orElseThrow(() -> item.fault("this store has no id: add one"));
    List<PluginHook> hooks =
        ConfigReader.withUniqueIds(
            store.items("webhooks"), hook -> webhook(id, hook), PluginHook::id, recipientIds);
    if (hooks.stream().map(PluginHook::url).distinct().count() < hooks.size()) {
      throw item.fault("two of this store's webhooks have the same url: remove one");
    }
    return new PluginStore(
        id,
        watch.id(),
        store
            .secret("api_key", PluginStore::parseKey)
            .orElseThrow(
                () -> item.fault("this store has no api_key: make one with: openssl rand -hex 24")),
        store
            .get("policy", text -> Parse.oneOf(text, rules.policies().keySet()))
            .orElse(watch.policy()),
        store
            .list("permissions", text -> Parse.choice(text, Permission.values(), Permission::id))
            .orElse(Permission.OF_WOOCOMMERCE),
        store
            .get("currency", Parse::currency)
            .orElse(Objects.requireNonNullElse(prices.currency(), PluginStore.DEFAULT_CURRENCY)),
        store
            .get("api_version", text -> (int) Parse.whole(text, 1, PluginStore.NEWEST_API))
            .orElse(PluginStore.NEWEST_API),
        new StoreHooks(
            id,
            store.get("shop_url", OutboundUrl::parse).orElse(null),
            RecipientsReader.authorities(store),
            hooks));
  }

  private static PluginHook webhook(String storeId, Value item) {
    Section hook = Section.of(Optional.of(item), "id", "url", "secret", "secret_file", "events");
    return new PluginHook(
        hook.get("id", PluginStore::parseId).orElse(storeId + "-hook"),
        storeId,
        hook.get("url", OutboundUrl::parse)
            .orElseThrow(
                () -> item.fault("this webhook has no url: add the one that the plugin shows")),
        hook.secret("secret", StoreHooks::parseSecret)
            .orElseThrow(
                () ->
                    item.fault("this webhook has no secret: make one with: openssl rand -hex 24")),
        true,
        true,
        hook.list("events", text -> Parse.choice(text, HookEvent.values(), HookEvent::id).id())
            .orElse(null));
  }

  private Watch wallet(String id) {
    return watches.stream()
        .filter(watch -> watch.id().equals(id) && watch.descriptor().isRanged())
        .findFirst()
        .orElseThrow(
            () ->
                new BadInput(
                    Show.quoted(id)
                        + " is not the watch of a wallet in this file: a store needs a new address for each order"));
  }

  /** Returns the rules plus the derived policies that these stores' plugins may request. */
  PaymentRules rulesFor(List<PluginStore> stores) {
    Map<String, Policy> policies = new LinkedHashMap<>(rules.policies());
    stores.forEach(
        store ->
            policies.putAll(
                Speed.policiesFrom(
                    store.policy(), requireNonNull(rules.policies().get(store.policy())))));
    return rules.withPolicies(policies);
  }
}
