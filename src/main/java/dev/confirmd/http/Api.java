package dev.confirmd.http;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.metrics.Metrics;
import dev.confirmd.payment.Rules;
import dev.confirmd.status.Status;
import dev.confirmd.store.Reader;
import dev.confirmd.store.StoreFailure;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.HostPort;
import dev.confirmd.text.Secret;
import dev.confirmd.text.Show;
import io.javalin.Javalin;
import io.javalin.compression.CompressionStrategy;
import io.javalin.config.RoutesConfig;
import io.javalin.http.Handler;
import io.javalin.http.HandlerType;
import io.javalin.http.HttpResponseException;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.time.InstantSource;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Set;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.eclipse.jetty.util.thread.QueuedThreadPool;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The HTTP server: its routes, who may call them, and how errors are told. */
public final class Api implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(Api.class);

  private static final int MAX_THREADS = 32;

  /**
   * What the routes read. {@code requireReadable} and {@code writes} throw a {@link Refusal} while
   * this instance cannot do that.
   */
  public record Sources(
      Supplier<Status> status,
      BooleanSupplier alive,
      Reader reader,
      Runnable requireReadable,
      Supplier<Writes> writes,
      Rules rules,
      Metrics metrics,
      InstantSource chainClock,
      InstantSource realClock) {}

  private record Route(HandlerType method, String path, Access access, Handler handler) {}

  private final HostPort listen;
  private final Tokens tokens;
  private final Sources sources;
  private final EventRoutes events;
  private final Javalin server;

  public Api(HostPort listen, Secret token, @Nullable Secret readToken, Sources sources) {
    this.listen = listen;
    this.tokens = new Tokens(token, readToken);
    this.sources = sources;
    this.events = new EventRoutes(sources.reader());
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
              config.http.prefer405over404 = true;
              // On loopback it would cost far more time than it saves.
              config.http.compressionStrategy = CompressionStrategy.NONE;
              config.requestLogger.http((context, millis) -> events.answered(context));
              routes(host.isLoopbackAddress()).forEach(route -> serve(route, config.routes));
              handleErrors(config.routes);
            });
  }

  private List<Route> routes(boolean onLoopback) {
    Reader reader = sources.reader();
    Rules rules = sources.rules();
    Network network = sources.status().get().network();
    Set<String> policies = rules.policies().keySet();
    StatusRoutes status = new StatusRoutes(sources.status(), sources.alive(), sources.realClock());
    PaymentRoutes payments = new PaymentRoutes(reader, network, rules, sources.chainClock());
    WatchRoutes watches = new WatchRoutes(reader, sources.writes(), network, policies);
    InvoiceRoutes invoices = new InvoiceRoutes(reader, sources.writes(), network, policies);
    DeliveryRoutes deliveries = new DeliveryRoutes(reader, sources.writes(), sources.chainClock());
    Handler metrics =
        context ->
            context
                .contentType(Metrics.CONTENT_TYPE)
                .result(sources.metrics().scrape().getBytes(UTF_8));
    List<Route> routes = new ArrayList<>();
    StatusPage.route((path, file) -> routes.add(get(path, Access.ANYONE, file)));
    Collections.addAll(
        routes,
        get("/healthz", Access.ANYONE, status::health),
        get("/readyz", Access.ANYONE, status::ready),
        get("/openapi.json", Access.ANYONE, new OpenApi()::get),
        get("/metrics", onLoopback ? Access.ANYONE : Access.READ, metrics),
        get("/v1/status", Access.READ, status::describe),
        get("/v1/risk", Access.READ, new RiskRoute(rules.blockInterval())::get),
        read("/v1/overview", new OverviewRoute(reader, rules, sources.chainClock())::get),
        read("/v1/payments", payments::list),
        read("/v1/payments/{id}", payments::one),
        read("/v1/events", events::list),
        read("/v1/watches", watches::list),
        read("/v1/watches/{id}", watches::one),
        read("/v1/invoices", invoices::list),
        read("/v1/invoices/{id}", invoices::one),
        read("/v1/deliveries", deliveries::list),
        write(HandlerType.POST, "/v1/watches", watches::add),
        write(HandlerType.DELETE, "/v1/watches/{id}", watches::remove),
        write(HandlerType.POST, "/v1/watches/{id}/rescan", watches::rescan),
        write(HandlerType.POST, "/v1/invoices", invoices::create),
        write(HandlerType.POST, "/v1/events/{id}/redeliver", deliveries::redeliver),
        write(HandlerType.POST, "/v1/webhooks/{id}/test", deliveries::test));
    return routes;
  }

  private static Route get(String path, Access access, Handler handler) {
    return new Route(HandlerType.GET, path, access, handler);
  }

  /** One that needs the database. */
  private Route read(String path, Handler handler) {
    return get(
        path,
        Access.READ,
        context -> {
          sources.requireReadable().run();
          handler.handle(context);
        });
  }

  /** One that needs the leader. */
  private Route write(HandlerType method, String path, Handler handler) {
    return new Route(
        method,
        path,
        Access.WRITE,
        context -> {
          var unused = sources.writes().get();
          handler.handle(context);
        });
  }

  private void serve(Route route, RoutesConfig router) {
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
        Refusal.class, (e, context) -> Replies.problem(context, e.status, e.getMessage()));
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
  }
}
