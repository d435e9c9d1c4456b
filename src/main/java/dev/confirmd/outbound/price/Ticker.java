package dev.confirmd.outbound.price;

import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.confirmd.outbound.http.HttpCalls;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Parse;
import java.io.IOException;
import java.math.BigDecimal;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Asks a source for one price, on a thread of its own. */
public final class Ticker implements AutoCloseable {
  private static final Duration TIMEOUT = Duration.ofSeconds(5);
  private static final int MAX_REPLY_BYTES = 64 * 1024;
  private static final ObjectMapper JSON =
      new ObjectMapper().enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS);

  private final HttpCalls calls = new HttpCalls("price request", TIMEOUT, List.of());

  /** Requests a price. If none comes within five seconds, the future fails with {@link NoPrice}. */
  public CompletableFuture<BigDecimal> ask(PriceSettings.Source source, String currency) {
    URI url =
        URI.create(
            source.origin().toString().replaceFirst("/+$", "") + source.exchange().path(currency));
    return calls
        .get(url, MAX_REPLY_BYTES)
        .thenApply(
            answer -> {
              if (!answer.reply().delivered()) {
                throw new NoPrice(answer.reply().outcome());
              }
              try {
                return Parse.money(
                    source.exchange().priceIn(JSON.readTree(answer.body()), currency));
              } catch (IOException | BadInput | NumberFormatException e) {
                throw new NoPrice("its answer has no price in " + currency);
              }
            });
  }

  @Override
  public void close() {
    calls.close();
  }
}
