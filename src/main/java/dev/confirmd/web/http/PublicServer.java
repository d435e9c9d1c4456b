package dev.confirmd.web.http;

import com.google.common.util.concurrent.Uninterruptibles;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.HostPort;
import dev.confirmd.text.Show;
import java.io.IOException;
import java.nio.channels.SelectionKey;
import java.nio.channels.SocketChannel;
import java.time.Duration;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.function.ObjIntConsumer;
import org.eclipse.jetty.http.HttpStatus;
import org.eclipse.jetty.io.ManagedSelector;
import org.eclipse.jetty.io.SocketChannelEndPoint;
import org.eclipse.jetty.server.Handler;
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

/**
 * The listener for customers and for shops' servers. Its limits bound the memory and the time that
 * any number of them can take.
 */
public final class PublicServer implements AutoCloseable {
  /** Further connections wait to be accepted. */
  private static final int MAX_CONNECTIONS = 2_000;

  private static final Duration BETWEEN_CONNECTIONS = Duration.ofMillis(1);
  private static final int MAX_THREADS = 8;
  private static final Duration IDLE = Duration.ofSeconds(15);

  /** Answers the requests that are not for the API. One thread calls it. */
  public interface Pages {
    /** Takes the Accept-Language header, which may be empty. */
    Answer answer(String method, String path, String languages);
  }

  private final HostPort listen;
  private final Pages pages;
  private final PacedThread worker = new PacedThread("checkout", MAX_CONNECTIONS);
  private final @Nullable KeyedCalls keyed;
  private final Server server;
  private final ServerConnector connector;

  public PublicServer(HostPort listen, Pages pages, @Nullable KeyedApi api) {
    keyed = api == null ? null : new KeyedCalls(api);
    this.listen = listen;
    this.pages = pages;
    QueuedThreadPool threads = new QueuedThreadPool(MAX_THREADS, 3);
    threads.setName("checkout-io");
    threads.setDaemon(true);
    server = new Server(threads);
    HttpConnectionFactory http = new HttpConnectionFactory();
    http.getHttpConfiguration().setSendServerVersion(false);
    http.getHttpConfiguration().setHeaderCacheSize(0);
    connector =
        new ServerConnector(server, 1, 1, http) {
          @Override
          protected SocketChannelEndPoint newEndPoint(
              SocketChannel channel, ManagedSelector selector, SelectionKey key) {
            SocketChannelEndPoint endPoint =
                new HeaderLimit(channel, selector, key, getScheduler());
            endPoint.setIdleTimeout(getIdleTimeout());
            return endPoint;
          }

          // Limits the rate of new connections. Jetty's own rate limit would resume accepting
          // even while the limit on their number has stopped it.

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
    if (request.getHeaders().size() > HeaderLimit.MAX_HEADERS) {
      response.getHeaders().put("Connection", "close");
      Response.writeError(request, response, done, HttpStatus.REQUEST_HEADER_FIELDS_TOO_LARGE_431);
      return;
    }
    String method = request.getMethod();
    String path = Objects.toString(request.getHttpURI().getPath(), "");
    String languages = Objects.toString(request.getHeaders().get("Accept-Language"), "");
    Optional<Runnable> work =
        keyed != null && keyed.serves(path)
            ? keyed.take(request, response, done)
            : Optional.of(() -> pages.answer(method, path, languages).send(response, done));
    if (work.isPresent() && !worker.offer(work.get())) {
      response.getHeaders().put("Connection", "close");
      Answer.plain(503, "There are too many visitors. Try again in a moment.").send(response, done);
    }
  }

  /** Starts to listen, and returns where. */
  public HostPort start(ObjIntConsumer<String> answered) {
    server.setRequestLog(new AnswerLog(answered));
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
    if (keyed != null) {
      keyed.close();
    }
    LifeCycle.stop(server);
  }
}
