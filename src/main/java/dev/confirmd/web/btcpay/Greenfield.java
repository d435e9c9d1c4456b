package dev.confirmd.web.btcpay;

import com.fasterxml.jackson.databind.JsonNode;
import dev.confirmd.engine.commands.Commands;
import dev.confirmd.engine.step.Status;
import dev.confirmd.store.Store;
import dev.confirmd.store.StoreReader;
import dev.confirmd.text.Show;
import dev.confirmd.web.http.Answer;
import dev.confirmd.web.http.KeyedApi;
import dev.confirmd.web.http.Router;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.function.Supplier;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Finds a call's store and route, and formats the reply. Success is always 200, since the plugins
 * accept no other status.
 */
public final class Greenfield implements KeyedApi {
  private static final Logger log = LoggerFactory.getLogger(Greenfield.class);
  private static final String SCHEME = "token ";
  private static final Duration LOG_EVERY = Duration.ofSeconds(10);

  /**
   * What the routes depend on. {@code requireReadable} throws a {@link Refusal} while the data is
   * unavailable, and {@code commands} while this instance is not the leader.
   */
  public record Sources(
      Supplier<Status> status,
      StoreReader reader,
      Runnable requireReadable,
      Supplier<Commands> commands,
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
  private volatile Instant logAt = Instant.MIN;

  public Greenfield(List<PluginStore> stores, Sources sources) {
    this.stores = stores;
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
                        "Send a store's key as 'Authorization: token KEY'."));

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
    if (route.permission() != null
        && (!store.may(route.permission())
            || !named.getOrDefault("store", store.id()).equals(store.id()))) {
      throw ApiError.missing(route.permission());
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

  /** Builds the error reply, and logs the reason, because the plugins hide it from the merchant. */
  private Answer refuse(Call call, Throwable failure) {
    Instant now = sources.realClock().instant();
    storeOf(call.authorization())
        .filter(store -> now.isAfter(logAt))
        .ifPresent(
            store -> {
              logAt = now.plus(LOG_EVERY);
              log.warn(
                  "Store {}: refused {} {}: {}",
                  store.id(),
                  Show.oneLine(call.method()),
                  Show.quoted(call.path()),
                  Show.cause(failure));
            });
    return ApiError.from(failure).answer();
  }
}
