package dev.confirmd.web.api;

import static java.nio.charset.StandardCharsets.UTF_8;

import dev.confirmd.web.metrics.Metrics;
import java.util.List;
import java.util.concurrent.atomic.AtomicBoolean;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Serves the metrics, and warns if a proxy forwards requests for them that have no token. */
final class MetricsRoute {
  private static final Logger log = LoggerFactory.getLogger(MetricsRoute.class);
  private static final List<String> PROXY_HEADERS =
      List.of(
          "Forwarded",
          "X-Forwarded-For",
          "X-Forwarded-Host",
          "X-Forwarded-Proto",
          "X-Real-IP",
          "Via");

  private final Metrics metrics;
  private final Tokens tokens;
  private final AtomicBoolean warned = new AtomicBoolean();

  MetricsRoute(Metrics metrics, Tokens tokens) {
    this.metrics = metrics;
    this.tokens = tokens;
  }

  void get(Call call) {
    if (PROXY_HEADERS.stream().anyMatch(name -> call.header(name) != null)
        && !tokens.isEitherIn(call)
        && !warned.getAndSet(true)) {
      log.warn(
          "A proxy has forwarded a request for /metrics that has no token. It shows your payments and their amounts: set metrics.require_token to true");
    }
    call.send(Metrics.CONTENT_TYPE, metrics.scrape().getBytes(UTF_8));
  }
}
