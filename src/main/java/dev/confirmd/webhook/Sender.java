package dev.confirmd.webhook;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import com.google.common.base.Throwables;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import com.standardwebhooks.exceptions.EmptyWebhookSecretException;
import com.standardwebhooks.exceptions.WebhookSigningException;
import dev.confirmd.event.StoredEvent;
import dev.confirmd.status.Version;
import dev.confirmd.text.Secret;
import dev.confirmd.text.Show;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.ConnectException;
import java.net.UnknownHostException;
import java.security.cert.CertPathBuilderException;
import java.security.cert.CertPathValidatorException;
import java.time.Clock;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicReference;
import org.apache.hc.client5.http.classic.methods.HttpPost;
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
 * Makes signed requests, as Standard Webhooks 1.0 describes. The client is Apache's minimal one,
 * which has no redirects, retries, cookies or proxies, and takes far less CPU than the JDK's.
 */
final class Sender implements AutoCloseable {
  private static final int MAX_REPLY_BYTES = 64 * 1024;
  private static final ContentType JSON = ContentType.create("application/json");

  private final Duration timeout;
  private final ExecutorService threads =
      Executors.newCachedThreadPool(
          new ThreadFactoryBuilder().setNameFormat("webhook request").setDaemon(true).build());

  private final Map<Webhook, CloseableHttpClient> clients = new ConcurrentHashMap<>();

  Sender(Duration timeout) {
    this.timeout = timeout;
  }

  private static CloseableHttpClient newClient(Webhook webhook) {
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
            // The dispatcher limits the requests. A shop or a router may drop an idle connection.
            .setMaxConnPerRoute(Integer.MAX_VALUE)
            .setMaxConnTotal(Integer.MAX_VALUE)
            .setDefaultConnectionConfig(
                ConnectionConfig.custom()
                    .setTimeToLive(TimeValue.ofMinutes(1))
                    .setValidateAfterInactivity(TimeValue.ZERO_MILLISECONDS)
                    .build())
            .setTlsSocketStrategy(tlsFor(webhook))
            .build());
  }

  private static DefaultClientTlsStrategy tlsFor(Webhook webhook) {
    boolean ownCa = !webhook.authorities().isEmpty();
    if (webhook.host().contains("_")) {
      // Java's own check of a certificate refuses such a name, so the client's takes its place.
      return new DefaultClientTlsStrategy(
          ownCa ? Authorities.trusting(webhook.authorities()) : SSLContexts.createSystemDefault(),
          HostnameVerificationPolicy.CLIENT,
          new DefaultHostnameVerifier());
    }
    return ownCa
        ? new DefaultClientTlsStrategy(Authorities.trusting(webhook.authorities()))
        : DefaultClientTlsStrategy.createSystemDefault();
  }

  /** The future always completes normally, and within the timeout. */
  CompletableFuture<Reply> send(Webhook webhook, StoredEvent event) {
    return send(webhook, event.id(), event.text());
  }

  CompletableFuture<Reply> send(Webhook webhook, String id, String body) {
    HttpPost request = new HttpPost(webhook.url());
    // The status decides. What becomes of the reply's body after it does not matter.
    AtomicReference<@Nullable Reply> reply = new AtomicReference<>();
    AtomicBoolean reached = new AtomicBoolean();
    request.setEntity(
        new HttpEntityWrapper(new ByteArrayEntity(body.getBytes(UTF_8), JSON)) {
          @Override
          public void writeTo(OutputStream out) throws IOException {
            reached.set(true);
            super.writeTo(out);
          }
        });
    return CompletableFuture.runAsync(
            () -> exchange(webhook, signed(request, webhook, id, body), reply), threads)
        .orTimeout(timeout.toMillis(), TimeUnit.MILLISECONDS)
        .handle(
            (unused, failure) -> {
              if (failure != null) {
                request.cancel();
              }
              Reply answered = reply.get();
              if (answered != null) {
                return answered;
              }
              String outcome = describe(requireNonNull(failure));
              return reached.get() ? Reply.failed(outcome) : Reply.unreached(outcome);
            });
  }

  private static HttpPost signed(HttpPost request, Webhook webhook, String id, String body) {
    // The receiver holds this against its own clock, so it is the system's, not the chain's.
    Instant now = Clock.systemUTC().instant();
    request.addHeader("User-Agent", "confirmd/" + Version.CURRENT);
    request.addHeader("webhook-id", id);
    request.addHeader("webhook-timestamp", Long.toString(now.getEpochSecond()));
    request.addHeader(
        "webhook-signature",
        webhook.secrets().stream()
            .map(secret -> sign(secret, id, now, body))
            .collect(joining(" ")));

    return request;
  }

  private void exchange(Webhook webhook, HttpPost request, AtomicReference<@Nullable Reply> reply) {
    try (ClassicHttpResponse response =
        clients
            .computeIfAbsent(webhook, Sender::newClient)
            .executeOpen(
                new HttpHost(request.getScheme(), request.getAuthority()), request, null)) {
      Header retryAfter = response.getFirstHeader("Retry-After");
      reply.set(
          Reply.of(
              response.getCode(),
              retryAfter == null ? null : retryAfter.getValue(),
              Clock.systemUTC().instant()));
      // A short body is read, so that the connection can be used again.
      HttpEntity entity = response.getEntity();
      if (entity != null
          && entity.getContent().readNBytes(MAX_REPLY_BYTES).length == MAX_REPLY_BYTES) {
        request.cancel();
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private String describe(Throwable failure) {
    Throwable cause = Throwables.getRootCause(failure);
    if (cause instanceof TimeoutException) {
      return "no answer in " + Show.duration(timeout);
    }
    if (cause instanceof UnknownHostException) {
      return "its host name does not resolve";
    }
    if (cause instanceof CertPathBuilderException || cause instanceof CertPathValidatorException) {
      return "its certificate is not trusted ("
          + Show.cause(cause)
          + "); for a private CA, give ca_file";
    }
    return cause instanceof ConnectException ? "cannot connect" : Show.cause(failure);
  }

  private static String sign(Secret secret, String id, Instant now, String body) {
    try {
      return new com.standardwebhooks.Webhook(secret.reveal()).sign(id, now.getEpochSecond(), body);
    } catch (EmptyWebhookSecretException | WebhookSigningException e) {
      throw new IllegalStateException("cannot sign a webhook", e);
    }
  }

  /** Breaks off the requests that are on their way. */
  @Override
  public void close() {
    clients.values().forEach(client -> client.close(CloseMode.IMMEDIATE));
  }
}
