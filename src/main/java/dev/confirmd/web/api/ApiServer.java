package dev.confirmd.web.api;

import dev.confirmd.engine.commands.Commands;
import dev.confirmd.engine.commands.Refusal;
import dev.confirmd.engine.step.Status;
import dev.confirmd.ledger.payment.PaymentRules;
import dev.confirmd.outbound.price.PriceSettings;
import dev.confirmd.store.Store;
import dev.confirmd.store.StoreReader;
import dev.confirmd.text.HostPort;
import dev.confirmd.text.Secret;
import dev.confirmd.text.Show;
import dev.confirmd.web.http.AnswerLog;
import dev.confirmd.web.http.RefusalLog;
import dev.confirmd.web.metrics.Metrics;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** The daemon's HTTP API and status page. */
public final class ApiServer implements AutoCloseable {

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

  private final ReadThreads reads = new ReadThreads("api-read", 8);
  private final ReadThreads scrapes = new ReadThreads("api-scrape", 2);
  private final ReadThreads exports = new ReadThreads("api-export", 2);
  private final EventRoutes events;
  private final Listener listener;

  /**
   * Makes the server, which does not listen yet.
   *
   * @param token the API token, passed separately because it may be generated at the first start
   */
  public ApiServer(HttpSettings settings, Secret token, Sources sources) {
    Tokens tokens = new Tokens(token, settings.readToken());
    this.events = new EventRoutes(sources.reader(), reads);
    boolean openMetrics =
        Listener.resolve(settings.listen()).isLoopbackAddress() && !settings.metricsNeedToken();
    this.listener =
        new Listener(
            settings.listen(),
            tokens,
            new Routes(sources, events, tokens, reads, scrapes, exports).all(openMetrics),
            call ->
                new HttpError(
                    404,
                    call.method()
                        + " "
                        + Show.quoted(call.path())
                        + " is not a route. /openapi.json lists them."));
    listener.logAnswersTo(new AnswerLog(sources.metrics().requests().ofListener("api")));
  }

  /** Every route that the server has, such as {@code GET /healthz}. */
  List<String> routeNames() {
    return listener.routeNames();
  }

  /** Starts to listen, and returns where. */
  public HostPort start() {
    return listener.start();
  }

  /** Says that events have been committed. */
  public void eventsCommitted() {
    events.wake();
  }

  @Override
  public void close() {
    events.close();
    listener.close();
    reads.close();
    scrapes.close();
    exports.close();
  }
}
