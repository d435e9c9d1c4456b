package dev.confirmd.outbound.price;

import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import dev.confirmd.outbound.http.HttpCalls;
import dev.confirmd.outbound.http.Reply;
import java.io.IOException;
import java.math.BigDecimal;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CompletableFuture;

/** Asks a source for one price, on a thread of its own. */
public final class Ticker implements AutoCloseable {
  private static final Duration TIMEOUT = Duration.ofSeconds(5);
  private static final String TRADED_EVERYWHERE = "USD";
  private static final int MAX_REPLY_BYTES = 64 * 1024;
  private static final ObjectMapper JSON =
      new ObjectMapper().enable(DeserializationFeature.USE_BIG_DECIMAL_FOR_FLOATS);

  private final HttpCalls calls = new HttpCalls("price request", TIMEOUT, List.of());

  /**
   * Requests a price. If a request gives none within five seconds, the future fails with {@link
   * NoPrice}.
   */
  public CompletableFuture<BigDecimal> ask(PriceSettings.Source source, String currency) {
    URI url =
        URI.create(
            source.origin().toString().replaceFirst("/+$", "") + source.exchange().path(currency));
    return calls
        .get(url, MAX_REPLY_BYTES)
        .thenCompose(
            answer ->
                answer.status() == 404
                        && source.exchange().hidesMissingMarkets()
                        && !currency.equals(TRADED_EVERYWHERE)
                    ? explainNotFound(source, currency)
                    : CompletableFuture.completedFuture(read(source.exchange(), currency, answer)));
  }

  /**
   * A plain 404 may as well come from a wrong address or a broken proxy, so it shows a missing
   * market only if another market answers.
   */
  private CompletableFuture<BigDecimal> explainNotFound(
      PriceSettings.Source source, String currency) {
    return ask(source, TRADED_EVERYWHERE)
        .handle(
            (rate, failure) -> {
              throw failure == null ? NoPrice.noMarket(currency) : new NoPrice("HTTP 404");
            });
  }

  private static BigDecimal read(Exchange exchange, String currency, HttpCalls.Answer answer) {
    JsonNode reply = parse(answer.body());
    if (exchange.lacksMarket(answer.status(), reply)) {
      throw NoPrice.noMarket(currency);
    }
    String said = Reply.excerpt(exchange.errorIn(reply), List.of());
    String cause =
        answer.reply().delivered()
            ? "its answer has no price in " + currency
            : answer.reply().outcome();
    return exchange
        .priceIn(reply, currency)
        .filter(unused -> answer.reply().delivered())
        .orElseThrow(() -> new NoPrice(cause + (said.isEmpty() ? "" : ", and it says " + said)));
  }

  private static JsonNode parse(String body) {
    try {
      return JSON.readTree(body);
    } catch (IOException | NumberFormatException e) {
      // A list may be cut off at the limit on a reply.
      return body.startsWith("[{") ? JSON.createArrayNode() : JSON.missingNode();
    }
  }

  @Override
  public void close() {
    calls.close();
  }
}
