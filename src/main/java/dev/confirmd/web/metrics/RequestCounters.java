package dev.confirmd.web.metrics;

import com.google.common.primitives.Ints;
import io.micrometer.core.instrument.Counter;
import io.micrometer.core.instrument.MeterRegistry;
import java.util.List;
import java.util.Set;
import java.util.function.ObjIntConsumer;
import java.util.stream.IntStream;

/** Counts the answers of the two listeners, and the requests for a price. */
public final class RequestCounters {
  /** A load balancer polls these, and a standby answers the first with 503 when all is well. */
  private static final Set<String> PROBES = Set.of("/readyz", "/healthz");

  private final MeterRegistry registry;

  RequestCounters(MeterRegistry registry) {
    this.registry = registry;
    prices(true);
    prices(false);
  }

  /** Returns what a listener must call after each answer, with the path and the status. */
  public ObjIntConsumer<String> ofListener(String listener) {
    List<Counter> byClass =
        IntStream.rangeClosed(2, 5)
            .mapToObj(
                digit ->
                    Counter.builder("confirmd.http.responses")
                        .description("Answers to HTTP requests, other than health checks")
                        .tags("listener", listener, "status", digit + "xx")
                        .register(registry))
            .toList();
    return (path, status) -> {
      if (!PROBES.contains(path)) {
        byClass.get(Ints.constrainToRange(status / 100, 2, 5) - 2).increment();
      }
    };
  }

  /** Counts a request for a price from the live sources. */
  public void priceAsked(boolean given) {
    prices(given).increment();
  }

  private Counter prices(boolean given) {
    return Counter.builder("confirmd.price.requests")
        .description("Times that a live price was needed")
        .tag("outcome", given ? "success" : "failure")
        .register(registry);
  }
}
