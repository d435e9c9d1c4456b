package dev.confirmd.web.checkout;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.confirmd.engine.step.Status;
import dev.confirmd.ledger.payment.PaymentRules;
import dev.confirmd.store.StoreReader;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.HostPort;
import dev.confirmd.text.Show;
import java.io.IOException;
import java.time.Duration;
import java.time.InstantSource;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.Supplier;
import org.eclipse.jetty.server.Handler;
import org.eclipse.jetty.server.NetworkConnectionLimit;
import org.eclipse.jetty.server.Request;
import org.eclipse.jetty.server.Response;
import org.eclipse.jetty.server.Server;
import org.eclipse.jetty.server.ServerConnector;
import org.eclipse.jetty.util.Callback;
import org.eclipse.jetty.util.component.LifeCycle;
import org.eclipse.jetty.util.thread.QueuedThreadPool;
import org.jspecify.annotations.Nullable;

/**
 * The listener for customers. Its limits bound the memory and the time that any number of them can
 * take.
 */
public final class CheckoutServer implements AutoCloseable {
  /** Any more wait to be accepted. */
  private static final int MAX_CONNECTIONS = 2_000;

  private static final Duration BETWEEN_CONNECTIONS = Duration.ofMillis(1);
  private static final int MAX_THREADS = 8;
  private static final Duration IDLE = Duration.ofSeconds(15);

  /** What the pages read. {@code requireReadable} throws while this instance has no data. */
  public record Sources(
      Supplier<Status> status,
      StoreReader reader,
      Runnable requireReadable,
      PaymentRules rules,
      InstantSource chainClock,
      InstantSource realClock) {}

  private final HostPort listen;
  private final CheckoutRoutes routes;
  private final PacedThread worker = new PacedThread("checkout", MAX_CONNECTIONS);
  private final @Nullable PluginCalls plugins;
  private final Server server;
  private final ServerConnector connector;

  public CheckoutServer(CheckoutSettings settings, Sources sources, @Nullable PluginApi api) {
    plugins = api == null ? null : new PluginCalls(api);
    listen = settings.listen();
    routes = new CheckoutRoutes(settings.name(), new InvoiceViews(sources));
    QueuedThreadPool threads = new QueuedThreadPool(MAX_THREADS, 3);
    threads.setName("checkout-io");
    threads.setDaemon(true);
    server = new Server(threads);
    connector =
        new ServerConnector(server, 1, 1, new SmallRequests()) {
          // Jetty's own limit on the rate would switch accepting back on against that on the
          // number.
          @Override
          public void accept(int acceptor) throws IOException {
            Uninterruptibles.sleepUninterruptibly(
                BETWEEN_CONNECTIONS.toNanos(), TimeUnit.NANOSECONDS);
            super.accept(acceptor);
          }
        };
    connector.setHost(listen.host());
    connector.setPort(listen.port());
    connector.setIdleTimeout(IDLE.toMillis());
    connector.setAcceptQueueSize(MAX_CONNECTIONS);
    server.addConnector(connector);
    server.addBean(new NetworkConnectionLimit(MAX_CONNECTIONS, server));

    server.setErrorHandler(
        (request, response, done) -> {
          Answer.plain(response.getStatus(), "This request cannot be served.").send(response, done);
          return true;
        });
    server.setHandler(
        new Handler.Abstract.NonBlocking() {
          @Override
          public boolean handle(Request request, Response response, Callback done) {
            serve(request, response, done);
            return true;
          }
        });
  }

  private void serve(Request request, Response response, Callback done) {
    String method = request.getMethod();
    String path = Objects.toString(request.getHttpURI().getPath(), "");
    Optional<Runnable> work =
        plugins != null && plugins.serves(path)
            ? plugins.take(request, response, done)
            : Optional.of(() -> routes.answer(method, path).send(response, done));
    if (work.isPresent() && !worker.offer(work.get())) {
      response.getHeaders().put("Connection", "close");
      Answer.plain(503, "There are too many visitors. Try again in a moment.").send(response, done);
    }
  }

  /** Starts to listen, and returns where. */
  public HostPort start() {
    try {
      server.start();
    } catch (Exception e) {
      throw new BadInput(
          "cannot listen on "
              + listen
              + " ("
              + Show.cause(e)
              + "): free that port, or choose another address with checkout.listen");
    }
    return new HostPort(listen.host(), connector.getLocalPort());
  }

  @Override
  public void close() {
    worker.close();
    if (plugins != null) {
      plugins.close();
    }
    LifeCycle.stop(server);
  }
}
