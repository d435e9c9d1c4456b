package dev.confirmd.web.btcpay;

import com.fasterxml.jackson.databind.JsonNode;
import dev.confirmd.engine.commands.Commands;
import dev.confirmd.engine.step.Status;
import dev.confirmd.ledger.invoice.Price;
import dev.confirmd.store.Store;
import dev.confirmd.store.StoreReader;
import dev.confirmd.text.Show;
import dev.confirmd.web.http.Answer;
import dev.confirmd.web.http.KeyedApi;
import dev.confirmd.web.http.RefusalLog;
import dev.confirmd.web.http.Router;
import java.time.InstantSource;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * Finds a call's store and route, and formats the reply. Success is always 200, since the plugins
 * accept no other status.
 */
public final class Greenfield implements KeyedApi {

  private static final String SCHEME = "token ";

  /**
   * What the routes depend on. {@code requireReadable} throws a {@link Refusal} while the data is
   * unavailable, and {@code commands} while this instance is not the leader.
   */
  public record Sources(
      Supplier<Status> status,
      StoreReader reader,
      Runnable requireReadable,
      Supplier<Commands> commands,
      Function<String, CompletableFuture<Price>> prices,
      Supplier<String> checkoutPages,
      InstantSource realClock) {
    boolean isInSync() {
      return status.get().isInSync(realClock);
    }

    <T> T read(Function<Store.Tables, T> work) {
      requireReadable.run();
      return reader.read(work);
    }
  }

  private final List<PluginStore> stores;
  private final Sources sources;
  private final Router<GreenfieldRoutes.Route> routes;
  private final Map<String, ChangeLimit> limits = new HashMap<>();
  private final RefusalLog refusals;

  public Greenfield(List<PluginStore> stores, Sources sources, RefusalLog refusals) {
    this.stores = stores;
    this.refusals = refusals;
    this.sources = sources;
    this.routes = GreenfieldRoutes.all(sources);
  }

  @Override
  public boolean serves(String path) {
    return path.startsWith(GreenfieldRoutes.ROOT + "/")
        || path.equals(GreenfieldRoutes.WIZARD)
        || path.equals(GreenfieldRoutes.MODAL);
  }

  @Override
  public boolean admits(String authorization) {
    return storeOf(authorization).isPresent();
  }

  private Optional<PluginStore> storeOf(String authorization) {
    String key =
        authorization.regionMatches(true, 0, SCHEME, 0, SCHEME.length())
            ? authorization.substring(SCHEME.length()).strip()
            : "";
    return stores.stream().filter(store -> store.key().matches(key)).findFirst();
  }

  @Override
  public CompletableFuture<Answer> answer(Call call) {
    return CompletableFuture.completedFuture(call)
        .thenCompose(this::serve)
        .handle(
            (json, failure) ->
                failure == null
                    ? new Answer(200, "application/json", json.toString())
                    : refuse(call, failure));
  }

  @Override
  public Answer busy() {
    return ApiError.of(429, "rate-limited", "Too many requests are in hand. Try again in a moment.")
        .answer();
  }

  private CompletableFuture<JsonNode> serve(Call call) {
    if (call.path().equals(GreenfieldRoutes.ROOT + "/health")) {
      return CompletableFuture.completedFuture(new ServerCalls(sources).health());
    }
    GreenfieldRoutes.leftOut(call.path())
        .ifPresent(
            why -> {
              throw ApiError.of(400, "generic-error", why);
            });
    PluginStore store =
        storeOf(call.authorization())
            .orElseThrow(
                () ->
                    ApiError.of(
                        401,
                        "unauthenticated",
                        "The key is no store's. Send a store's api_key as 'Authorization: token KEY'."));

    Router.Match<GreenfieldRoutes.Route> match =
        routes
            .find(call.method(), call.path().replaceFirst("/$", ""))
            .orElseThrow(
                () ->
                    ApiError.of(
                        404,
                        "not-found",
                        "confirmd serves only the routes that shop plugins use, and this is not one."));
    GreenfieldRoutes.Route route = match.target();
    Map<String, String> named = match.parameters();
    if (route.permission() != null && !named.getOrDefault("store", store.id()).equals(store.id())) {
      throw ApiError.missing(
          route.permission(),
          "This key is for the store " + store.id() + ", and the request names another.");
    }
    if (route.permission() != null && !store.may(route.permission())) {
      throw ApiError.missing(
          route.permission(), "This key lacks the permission " + route.permission().id() + ".");
    }
    if (!call.method().equals("GET")
        && !limits
            .computeIfAbsent(store.id(), id -> new ChangeLimit())
            .admits(sources.realClock().instant())) {
      throw ApiError.of(
          429, "rate-limited", "A store may make " + ChangeLimit.A_MINUTE + " changes a minute.");
    }
    return route.handler().apply(new StoreCall(store, named.getOrDefault("id", ""), call));
  }

  /**
   * Builds the error reply, and records the reason, because the plugins hide it from the merchant.
   */
  private Answer refuse(Call call, Throwable failure) {
    ApiError error = ApiError.from(failure);
    String request =
        call.method()
            + " "
            + call.path().replaceAll("/(invoices|webhooks|api-keys)/(?!current$)[^/]+", "/$1/{id}");
    Optional<PluginStore> caller = storeOf(call.authorization());
    if (caller.isPresent()) {
      refusals.add(
          caller.get().id(),
          request.replace(caller.get().key().reveal(), "..."),
          error.status(),
          Show.cause(failure));
    } else if (!call.authorization().isEmpty()
        || routes.find(call.method(), call.path()).isPresent()
        || !call.path().startsWith(GreenfieldRoutes.ROOT)) {
      // Anyone can cause these, so the request is left out, and they come to only a few kinds.
      String named =
          stores.stream()
              .map(PluginStore::id)
              .filter(id -> (call.path() + "/").contains("/stores/" + id + "/"))
              .findFirst()
              .orElse(null);
      refusals.addStrangers(named, error.status(), Show.cause(failure));
    }
    return error.answer();
  }
}
