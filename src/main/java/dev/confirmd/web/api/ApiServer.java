package dev.confirmd.web.api;

import dev.confirmd.engine.commands.Commands;
import dev.confirmd.engine.commands.Refusal;
import dev.confirmd.engine.step.Status;
import dev.confirmd.ledger.payment.PaymentRules;
import dev.confirmd.store.Store;
import dev.confirmd.store.StoreFailure;
import dev.confirmd.store.StoreReader;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.HostPort;
import dev.confirmd.text.Secret;
import dev.confirmd.text.Show;
import dev.confirmd.web.metrics.Metrics;
import io.javalin.Javalin;
import io.javalin.compression.CompressionStrategy;
import io.javalin.config.RoutesConfig;
import io.javalin.http.Handler;
import io.javalin.http.HandlerType;
import io.javalin.http.HttpResponseException;
import io.javalin.http.MethodNotAllowedResponse;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.Supplier;
import org.eclipse.jetty.server.NetworkConnectionLimit;
import org.eclipse.jetty.util.thread.QueuedThreadPool;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The HTTP server: it serves the {@link Routes}, checks their tokens, and words their errors. */
public final class ApiServer implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(ApiServer.class);

  private static final int MAX_THREADS = 32;

  /** Any more wait to be accepted. */
  private static final int MAX_CONNECTIONS = 2_000;

  /**
   * What the routes read. {@code requireReadable} and {@code commands} throw a {@link Refusal}
   * while this instance cannot do that.
   */
  public record Sources(
      Supplier<Status> status,
      BooleanSupplier alive,
      StoreReader reader,
      Runnable requireReadable,
      Supplier<Commands> commands,
      PaymentRules rules,
      Metrics metrics,
      InstantSource chainClock,
      InstantSource realClock,
      @Nullable String checkoutPages,
      Function<Store.Tables, List<Map.Entry<String, String>>> storeWarnings) {}

  private final HostPort listen;
  private final Tokens tokens;

  private final ReadThreads reads = new ReadThreads("api-read", 8);
  private final ReadThreads scrapes = new ReadThreads("api-scrape", 2);
  private final ReadThreads exports = new ReadThreads("api-export", 2);
  private final EventRoutes events;
  private final Javalin server;

  /** Takes the token apart, since the settings may leave it to the data folder. */
  public ApiServer(HttpSettings settings, Secret token, Sources sources) {
    this.listen = settings.listen();
    this.tokens = new Tokens(token, settings.readToken());

    this.events = new EventRoutes(sources.reader(), reads);
    InetAddress host = resolve(listen);
    this.server =
        Javalin.create(
            config -> {
              config.startup.showJavalinBanner = false;
              config.startup.showOldJavalinVersionWarning = false;
              config.startup.startupWatcherEnabled = false;
              config.jetty.host = host.getHostAddress();
              config.jetty.port = listen.port();
              config.jetty.threadPool = new QueuedThreadPool(MAX_THREADS, 4);
              config.jetty.modifyServer(
                  jetty -> {
                    jetty.setErrorHandler(new ServerErrors());
                    jetty.addBean(new NetworkConnectionLimit(MAX_CONNECTIONS, jetty));
                  });
              config.http.prefer405over404 = true;
              // On loopback it would cost far more time than it saves.
              config.http.compressionStrategy = CompressionStrategy.NONE;
              config.requestLogger.http((context, millis) -> events.answered(context));
              new Routes(sources, events, tokens, reads, scrapes, exports)
                  .all(host.isLoopbackAddress() && !settings.metricsNeedToken())
                  .forEach(route -> serve(route, config.routes));
              handleErrors(config.routes);
            });
  }

  private void serve(Routes.Route route, RoutesConfig router) {
    Handler guarded =
        context -> {
          tokens.require(route.access(), context);
          route.handler().handle(context);
        };
    router.addHttpHandler(route.method(), route.path(), guarded);
    if (route.method().equals(HandlerType.GET)) {
      // Javalin would answer HEAD with 200 by itself, whether or not we are ready.
      router.head(route.path(), guarded);
    }
  }

  /** Every route that the server has, such as {@code GET /healthz}. */
  List<String> routeNames() {
    return server.unsafe.internalRouter.allHttpHandlers().stream()
        .map(handler -> handler.endpoint.method + " " + handler.endpoint.path)
        .toList();
  }

  private static void handleErrors(RoutesConfig routes) {
    routes.exception(
        HttpError.class, (e, context) -> Replies.problem(context, e.status, e.getMessage()));
    routes.exception(
        Refusal.class, (e, context) -> Replies.problem(context, statusOf(e), e.getMessage()));
    routes.exception(
        StoreFailure.class,
        (e, context) -> {
          log.warn(
              "{} {} failed: {}", context.method(), Show.quoted(context.path()), Show.cause(e));
          Replies.problem(
              context,
              503,
              "The database failed. A change may or may not have been made, and is safe to repeat under the same id.");
        });
    routes.exception(BadInput.class, (e, context) -> Replies.problem(context, 400, e.getMessage()));
    routes.exception(
        MethodNotAllowedResponse.class,
        (e, context) -> {
          String allowed = String.join(", ", e.getDetails().values());
          Replies.problem(
              context.header("Allow", allowed),
              405,
              Show.quoted(context.path()) + " takes " + allowed + ".");
        });
    routes.exception(
        HttpResponseException.class,
        (e, context) ->
            Replies.problem(
                context,
                e.getStatus(),
                context.method()
                    + " "
                    + Show.quoted(context.path())
                    + " is not a route. /openapi.json lists them."));
    routes.exception(
        Exception.class,
        (e, context) -> {
          log.error("{} {} failed", context.method(), Show.quoted(context.path()), e);
          Replies.problem(context, 500, "The log has the cause.");
        });
  }

  private static int statusOf(Refusal refusal) {
    return switch (refusal.reason()) {
      case NOT_FOUND -> 404;
      case CONFLICT -> 409;
      case UNAVAILABLE, CATCHING_UP -> 503;
    };
  }

  /** Starts to listen, and returns where. */
  public HostPort start() {
    try {
      server.start();
    } catch (Exception e) { // Javalin is Kotlin, and throws checked exceptions undeclared.
      throw cannotListen(listen, e);
    }
    return new HostPort(listen.host(), server.port());
  }

  /** Says that events have been committed. */
  public void eventsCommitted() {
    events.wake();
  }

  private static InetAddress resolve(HostPort listen) {
    try {
      return InetAddress.getByName(listen.host());
    } catch (UnknownHostException e) {
      throw cannotListen(listen, e);
    }
  }

  private static BadInput cannotListen(HostPort listen, Exception cause) {
    return new BadInput(
        "cannot listen on "
            + listen
            + " ("
            + Show.cause(cause)
            + "): free that port, or choose another address with --listen or http.listen");
  }

  @Override
  public void close() {
    events.close();
    server.stop();
    reads.close();
    scrapes.close();
    exports.close();
  }
}
