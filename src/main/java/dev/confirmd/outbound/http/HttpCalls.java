package dev.confirmd.outbound.http;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.common.util.concurrent.ThreadFactoryBuilder;
import dev.confirmd.text.Version;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.URI;
import java.security.cert.X509Certificate;
import java.time.Clock;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.hc.client5.http.classic.methods.HttpGet;
import org.apache.hc.client5.http.classic.methods.HttpPost;
import org.apache.hc.client5.http.classic.methods.HttpUriRequestBase;
import org.apache.hc.client5.http.config.ConnectionConfig;
import org.apache.hc.client5.http.impl.classic.CloseableHttpClient;
import org.apache.hc.client5.http.impl.classic.HttpClients;
import org.apache.hc.client5.http.impl.io.ManagedHttpClientConnectionFactory;
import org.apache.hc.client5.http.impl.io.PoolingHttpClientConnectionManagerBuilder;
import org.apache.hc.client5.http.ssl.DefaultClientTlsStrategy;
import org.apache.hc.client5.http.ssl.DefaultHostnameVerifier;
import org.apache.hc.client5.http.ssl.HostnameVerificationPolicy;
import org.apache.hc.core5.http.ClassicHttpResponse;
import org.apache.hc.core5.http.ContentType;
import org.apache.hc.core5.http.Header;
import org.apache.hc.core5.http.HttpEntity;
import org.apache.hc.core5.http.HttpHost;
import org.apache.hc.core5.http.config.Http1Config;
import org.apache.hc.core5.http.io.entity.ByteArrayEntity;
import org.apache.hc.core5.http.io.entity.HttpEntityWrapper;
import org.apache.hc.core5.io.CloseMode;
import org.apache.hc.core5.ssl.SSLContexts;
import org.apache.hc.core5.util.TimeValue;
import org.jspecify.annotations.Nullable;

/**
 * Makes requests, each on a thread of its own. The client is Apache's minimal one, which has no
 * redirects, retries, cookies or proxies, and takes far less CPU than the JDK's. Every future
 * completes normally, and within the timeout.
 */
public final class HttpCalls implements AutoCloseable {
  private static final int MAX_UNREAD_BYTES = 64 * 1024;

  /**
   * How a request ended, with the reply's status and the start of its body. The status is 0 if no
   * reply came.
   */
  public record Answer(Reply reply, int status, String body) {
    /** The reply, with what the server said of a failure, unless that is a web page. */
    public Reply explained(List<String> secrets) {
      String said = Reply.excerpt(body, secrets);
      return reply.delivered() || said.isEmpty() || said.startsWith("<")
          ? reply
          : new Reply(reply.kind(), reply.outcome() + " (" + said + ")", reply.retryAfter());
    }
  }

  private final Duration timeout;
  private final List<X509Certificate> authorities;
  private final ExecutorService threads;
  private final Map<String, CloseableHttpClient> clients = new ConcurrentHashMap<>();

  /**
   * Creates the client.
   *
   * @param authorities the CAs to trust; empty for the system's
   */
  public HttpCalls(String threadName, Duration timeout, List<X509Certificate> authorities) {
    this.timeout = timeout;
    this.authorities = authorities;
    this.threads =
        Executors.newCachedThreadPool(
            new ThreadFactoryBuilder().setNameFormat(threadName).setDaemon(true).build());
  }

  private CloseableHttpClient newClient(String host) {
    return HttpClients.createMinimal(
        PoolingHttpClientConnectionManagerBuilder.create()
            .setConnectionFactory(
                ManagedHttpClientConnectionFactory.builder()
                    .http1Config(
                        Http1Config.custom()
                            .setMaxLineLength(16 * 1024)
                            .setMaxHeaderCount(200)
                            .build())
                    .build())
            // The caller limits the requests. A shop or a router may drop an idle connection.
            .setMaxConnPerRoute(Integer.MAX_VALUE)
            .setMaxConnTotal(Integer.MAX_VALUE)
            .setDefaultConnectionConfig(
                ConnectionConfig.custom()
                    .setTimeToLive(TimeValue.ofMinutes(1))
                    .setValidateAfterInactivity(TimeValue.ZERO_MILLISECONDS)
                    .build())
            .setTlsSocketStrategy(tlsFor(host))
            .build());
  }

  private DefaultClientTlsStrategy tlsFor(String host) {
    boolean ownCa = !authorities.isEmpty();
    if (host.contains("_")) {
      // Java's host name check rejects underscores, so use the Apache client's check instead.
      return new DefaultClientTlsStrategy(
          ownCa ? CaCertificates.trusting(authorities) : SSLContexts.createSystemDefault(),
          HostnameVerificationPolicy.CLIENT,
          new DefaultHostnameVerifier());
    }
    return ownCa
        ? new DefaultClientTlsStrategy(CaCertificates.trusting(authorities))
        : DefaultClientTlsStrategy.createSystemDefault();
  }

  public CompletableFuture<Answer> get(URI url, int maxBytes) {
    return call(new HttpGet(url), new AtomicBoolean(), maxBytes);
  }

  /**
   * Posts a body. Only the status code decides the outcome, even if reading the reply's body fails.
   */
  public CompletableFuture<Answer> post(
      URI url, Map<String, String> headers, String contentType, String body) {
    HttpPost request = new HttpPost(url);
    headers.forEach(request::addHeader);
    AtomicBoolean reached = new AtomicBoolean();
    request.setEntity(
        new HttpEntityWrapper(
            new ByteArrayEntity(body.getBytes(UTF_8), ContentType.parse(contentType))) {
          @Override
          public void writeTo(OutputStream out) throws IOException {
            reached.set(true);
            super.writeTo(out);
          }
        });
    return call(request, reached, MAX_UNREAD_BYTES);
  }

  private CompletableFuture<Answer> call(
      HttpUriRequestBase request, AtomicBoolean reached, int maxBytes) {
    request.addHeader("User-Agent", "confirmd/" + Version.CURRENT);
    AtomicReference<@Nullable Answer> answer = new AtomicReference<>();
    return CompletableFuture.runAsync(() -> exchange(request, maxBytes, answer), threads)
        .orTimeout(timeout.toMillis(), TimeUnit.MILLISECONDS)
        .handle(
            (unused, failure) -> {
              if (failure != null) {
                request.cancel();
              }
              Answer answered = answer.get();
              if (answered != null) {
                return answered;
              }
              String outcome = Reply.describe(requireNonNull(failure), timeout);
              return new Answer(
                  reached.get() ? Reply.failed(outcome) : Reply.unreached(outcome), 0, "");
            });
  }

  private void exchange(
      HttpUriRequestBase request, int maxBytes, AtomicReference<@Nullable Answer> answer) {
    try (ClassicHttpResponse response =
        clients
            .computeIfAbsent(request.getAuthority().getHostName(), this::newClient)
            .executeOpen(
                new HttpHost(request.getScheme(), request.getAuthority()), request, null)) {
      Header retryAfter = response.getFirstHeader("Retry-After");
      Reply reply =
          Reply.of(
              response.getCode(),
              retryAfter == null ? null : retryAfter.getValue(),
              Clock.systemUTC().instant());
      answer.set(new Answer(reply, response.getCode(), ""));
      // A short body is read even if it is not wanted, so that the connection can be used again.
      HttpEntity entity = response.getEntity();
      byte[] body = entity == null ? new byte[0] : entity.getContent().readNBytes(maxBytes);
      answer.set(new Answer(reply, response.getCode(), new String(body, UTF_8)));
      if (body.length == maxBytes) {
        request.cancel();
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  /** Aborts the requests in flight. */
  @Override
  public void close() {
    clients.values().forEach(client -> client.close(CloseMode.IMMEDIATE));
  }
}
