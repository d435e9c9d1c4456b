package dev.confirmd.web.api;

import static java.util.stream.Collectors.joining;

import dev.confirmd.engine.commands.Commands;
import dev.confirmd.engine.commands.Refusal;
import dev.confirmd.engine.step.Status;
import dev.confirmd.ledger.payment.PaymentRules;
import dev.confirmd.outbound.price.PriceSettings;
import dev.confirmd.store.Store;
import dev.confirmd.store.StoreReader;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.HostPort;
import dev.confirmd.text.Secret;
import dev.confirmd.text.Show;
import dev.confirmd.web.http.AnswerLog;
import dev.confirmd.web.http.RefusalLog;
import dev.confirmd.web.http.Router;
import dev.confirmd.web.metrics.Metrics;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.time.InstantSource;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.Supplier;
import org.eclipse.jetty.http.UriCompliance;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.HttpConfiguration;
import org.eclipse.jetty.server.HttpConnectionFactory;
import org.eclipse.jetty.server.NetworkConnectionLimit;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.util.component.LifeCycle;
import org.eclipse.jetty.util.thread.QueuedThreadPool;
import org.jspecify.annotations.Nullable;

/** The operator's listener: it finds each request's route, checks its token, and runs it. */
public final class ApiServer implements AutoCloseable {
  private static final int MAX_THREADS = 32;

  /** Further connections wait to be accepted. */
  private static final int MAX_CONNECTIONS = 2_000;

  /**
   * What the routes depend on. {@code requireReadable} throws a {@link Refusal} while the data is
   * unavailable, and {@code commands} while this instance is not the leader.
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
      PriceSettings prices,
      Stores stores) {}

  /**
   * What the status page says of the plugins' stores.
   *
   * @param warnings reads their warnings, each under the id of the store's watch
   */
  public record Stores(
      Function<Store.Tables, List<Map.Entry<String, String>>> warnings, RefusalLog refusals) {}

  private final HostPort listen;
  private final Tokens tokens;
  private final ReadThreads reads = new ReadThreads("api-read", 8);
  private final ReadThreads scrapes = new ReadThreads("api-scrape", 2);
  private final ReadThreads exports = new ReadThreads("api-export", 2);
  private final EventRoutes events;
  private final Router<Routes.Route> router = new Router<>();
  private final Server server = new Server(new QueuedThreadPool(MAX_THREADS, 4));
  private final ServerConnector connector;

  /**
   * Makes the server, which does not listen yet.
   *
   * @param token the API token, passed separately because it may be generated at the first start
   */
  public ApiServer(HttpSettings settings, Secret token, Sources sources) {
    this.listen = settings.listen();
    this.tokens = new Tokens(token, settings.readToken());
    this.events = new EventRoutes(sources.reader(), reads);
    InetAddress host = resolve(listen);
    for (Routes.Route route :
        new Routes(sources, events, tokens, reads, scrapes, exports)
            .all(host.isLoopbackAddress() && !settings.metricsNeedToken())) {
      router.add(route.method(), route.path(), route);
      if (route.method().equals("GET")) {
        router.add("HEAD", route.path(), route);
      }
    }
    HttpConfiguration http = new HttpConfiguration();
    http.setSendServerVersion(false);
    // Jetty's default would also refuse paths that the router can answer with a clear 404.
    http.setUriCompliance(UriCompliance.RFC3986);
    connector = new ServerConnector(server, new HttpConnectionFactory(http));
    connector.setHost(host.getHostAddress());
    connector.setPort(listen.port());
    server.addConnector(connector);
    server.addBean(new NetworkConnectionLimit(MAX_CONNECTIONS, server));
    server.setErrorHandler(new ServerErrors());
    server.setRequestLog(new AnswerLog(sources.metrics().requests().ofListener("api")));
    server.setHandler(
        new Handler.Abstract() {
          @Override
          public boolean handle(Request request, Response response, Callback done) {
            serve(request, response, done);
            return true;
          }
        });
  }

  private void serve(Request request, Response response, Callback done) {
    // Ignore the idle timeout while a request waits for events or for a command. A stalled read
    // or write still times out.
    request.addIdleTimeoutListener(timeout -> false);
    String path =
        Objects.toString(request.getHttpURI().getPath(), "").replaceFirst("(?<=[^/])/$", "");
    Optional<Router.Match<Routes.Route>> match = router.find(Call.methodOf(request), path);
    Call call =
        new Call(request, response, done, match.map(Router.Match::parameters).orElse(Map.of()));
    Replies.guard(
        call,
        () -> {
          Routes.Route route =
              match.orElseThrow(() -> noRoute(call, router.methodsAt(path))).target();
          tokens.require(route.access(), call);
          route.handler().accept(call);
        });
  }

  private static HttpError noRoute(Call call, List<String> methods) {
    if (methods.isEmpty()) {
      return new HttpError(
          404,
          call.method()
              + " "
              + Show.quoted(call.path())
              + " is not a route. /openapi.json lists them.");
    }
    String allowed =
        methods.stream()
            .sorted(Comparator.comparing(method -> method.equals("HEAD")))
            .collect(joining(", "));
    call.setHeader("Allow", allowed);
    return new HttpError(405, Show.quoted(call.path()) + " takes " + allowed + ".");
  }

  /** Every route that the server has, such as {@code GET /healthz}. */
  List<String> routeNames() {
    return router.names();
  }

  /** Starts to listen, and returns where. */
  public HostPort start() {
    try {
      server.start();
    } catch (Exception e) {
      throw cannotListen(listen, e);
    }
    return new HostPort(listen.host(), connector.getLocalPort());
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
    LifeCycle.stop(server);
    reads.close();
    scrapes.close();
    exports.close();
  }
}
