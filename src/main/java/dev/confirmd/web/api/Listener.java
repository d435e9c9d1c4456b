package dev.confirmd.web.api;

import static java.util.stream.Collectors.joining;

import dev.confirmd.text.BadInput;
import dev.confirmd.text.HostPort;
import dev.confirmd.text.Show;
import dev.confirmd.web.http.AnswerLog;
import dev.confirmd.web.http.Router;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Function;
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

/** The operator's listener: it finds each request's route, checks its token, and runs it. */
final class Listener implements AutoCloseable {
  private static final int MAX_THREADS = 32;

  /** Further connections wait to be accepted. */
  private static final int MAX_CONNECTIONS = 2_000;

  private final HostPort listen;
  private final Tokens tokens;
  private final Function<Call, HttpError> unknown;
  private final Router<Routes.Route> router = new Router<>();
  private final Server server = new Server(new QueuedThreadPool(MAX_THREADS, 4));
  private final ServerConnector connector;

  /**
   * Makes the listener, which does not listen yet.
   *
   * @param unknown gives the error for a path that no route has
   */
  Listener(
      HostPort listen,
      Tokens tokens,
      List<Routes.Route> routes,
      Function<Call, HttpError> unknown) {
    this.listen = listen;
    this.tokens = tokens;
    this.unknown = unknown;
    for (Routes.Route route : routes) {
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
    connector.setHost(resolve(listen).getHostAddress());
    connector.setPort(listen.port());
    server.addConnector(connector);
    server.addBean(new NetworkConnectionLimit(MAX_CONNECTIONS, server));
    server.setErrorHandler(new ServerErrors());
    server.setHandler(
        new Handler.Abstract() {
          @Override
          public boolean handle(Request request, Response response, Callback done) {
            serve(request, response, done);
            return true;
          }
        });
  }

  void logAnswersTo(AnswerLog log) {
    server.setRequestLog(log);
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

  private HttpError noRoute(Call call, List<String> methods) {
    if (methods.isEmpty()) {
      return unknown.apply(call);
    }
    String allowed =
        methods.stream()
            .sorted(Comparator.comparing(method -> method.equals("HEAD")))
            .collect(joining(", "));
    call.setHeader("Allow", allowed);
    return new HttpError(405, Show.quoted(call.path()) + " takes " + allowed + ".");
  }

  /** Every route, such as {@code GET /healthz}. */
  List<String> routeNames() {
    return router.names();
  }

  /** Starts to listen, and returns where. */
  HostPort start() {
    try {
      server.start();
    } catch (Exception e) {
      throw cannotListen(listen, e);
    }
    return new HostPort(listen.host(), connector.getLocalPort());
  }

  static InetAddress resolve(HostPort listen) {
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
    LifeCycle.stop(server);
  }
}
