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
import io.javalin.http.Context;
import io.javalin.http.Handler;
import io.javalin.http.HttpResponseException;
import java.net.InetAddress;
import java.net.URI;
import java.net.UnknownHostException;
import java.time.InstantSource;
import java.util.Objects;
import java.util.Set;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import org.eclipse.jetty.util.thread.QueuedThreadPool;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** The HTTP server: its routes, who may call them, and how errors are told. */
public final class Api implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(Api.class);
  private static final String BEARER = "Bearer ";
  private static final int MAX_THREADS = 32;

  /**
   * What the routes read. {@code requireReadable} and {@code writes} throw a {@link Refusal} while
   * this instance cannot do that.
   */
  public record Sources(
      Supplier<Status> status,
      Reader reader,
      Runnable requireReadable,
      Supplier<Writes> writes,
      Rules rules,
      Metrics metrics,
      InstantSource chainClock,
      InstantSource realClock) {}

  private final HostPort listen;
  private final Secret token;
  private final @Nullable Secret readToken;
  private final Sources sources;
  private final EventRoutes events;
  private final Javalin server;

  public Api(HostPort listen, Secret token, @Nullable Secret readToken, Sources sources) {
    this.listen = listen;
    this.token = token;
    this.readToken = readToken;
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
              route(config.routes, host.isLoopbackAddress());
              handleErrors(config.routes);
            });
  }

  private void route(RoutesConfig routes, boolean onLoopback) {
    StatusRoutes status = new StatusRoutes(sources.status(), sources.realClock());
    PaymentRoutes payments =
        new PaymentRoutes(
            sources.reader(),
            sources.status().get().network(),
            sources.rules(),
            sources.chainClock());
    Handler metrics =
        context ->
            context
                .contentType(Metrics.CONTENT_TYPE)
                .result(sources.metrics().scrape().getBytes(UTF_8));
    // Javalin would answer HEAD with 200 by itself, whether or not we are ready.
    BiConsumer<String, Handler> get =
        (path, handler) -> {
          routes.get(path, handler);
          routes.head(path, handler);
        };
    StatusPage.route(get);
    get.accept("/healthz", status::health);
    get.accept("/readyz", status::ready);
    get.accept("/metrics", onLoopback ? metrics : guarded(metrics));
    get.accept("/v1/status", guarded(status::describe));
    get.accept(
        "/v1/overview",
        stored(new OverviewRoute(sources.reader(), sources.rules(), sources.chainClock())::get));
    get.accept("/v1/payments", stored(payments::list));
    get.accept("/v1/payments/{id}", stored(payments::one));
    get.accept("/v1/events", stored(events::list));
    get.accept("/openapi.json", new OpenApi()::get);
    get.accept("/v1/risk", guarded(new RiskRoute(sources.rules().blockInterval())::get));
    Network network = sources.status().get().network();
    WatchRoutes watches =
        new WatchRoutes(
            sources.reader(), sources.writes(), network, sources.rules().policies().keySet());
    get.accept("/v1/watches", stored(watches::list));
    get.accept("/v1/watches/{id}", stored(watches::one));
    routes.post("/v1/watches", stored(watches::add));
    routes.delete("/v1/watches/{id}", stored(watches::remove));
    routes.post("/v1/watches/{id}/rescan", stored(watches::rescan));
    InvoiceRoutes invoices =
        new InvoiceRoutes(
            sources.reader(), sources.writes(), network, sources.rules().policies().keySet());
    get.accept("/v1/invoices", stored(invoices::list));
    get.accept("/v1/invoices/{id}", stored(invoices::one));
    routes.post("/v1/invoices", stored(invoices::create));
    DeliveryRoutes deliveries =
        new DeliveryRoutes(sources.reader(), sources.writes(), sources.chainClock());
    get.accept("/v1/deliveries", stored(deliveries::list));
    routes.post("/v1/events/{id}/redeliver", stored(deliveries::redeliver));
    routes.post("/v1/webhooks/{id}/test", stored(deliveries::test));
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

  /** For a route that needs the database, and, unless it only reads, the leader. */
  private Handler stored(Handler handler) {
    return guarded(
        context -> {
          if (onlyReads(context)) {
            sources.requireReadable().run();
          } else {
            var unused = sources.writes().get();
          }
          handler.handle(context);
        });
  }

  private static boolean onlyReads(Context context) {
    return Set.of("GET", "HEAD").contains(context.req().getMethod());
  }

  /** Lets through the bearer of the token, and for reading alone that of the read token. */
  private Handler guarded(Handler handler) {
    return context -> {
      String guess = bearer(context);
      boolean writer = token.matches(guess);
      if (!writer && (readToken == null || !readToken.matches(guess))) {
        context.header("WWW-Authenticate", "Bearer");
        throw new Refusal(401, "Send the API token as 'Authorization: Bearer TOKEN'.");
      }
      if (!writer && !onlyReads(context)) {
        throw new Refusal(403, "The read token cannot change anything.");
      }
      handler.handle(context);
    };
  }

  private static String bearer(Context context) {
    String header = Objects.toString(context.header("Authorization"), "");
    return header.regionMatches(true, 0, BEARER, 0, BEARER.length())
        ? header.substring(BEARER.length()).strip()
        : "";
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

  /** A route of its own that does nothing, as this machine reaches it. */
  public URI ownUrl() {
    InetAddress host = resolve(listen);
    InetAddress reached = host.isAnyLocalAddress() ? InetAddress.getLoopbackAddress() : host;
    return URI.create(
        "http://" + new HostPort(reached.getHostAddress(), server.port()) + "/healthz");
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
