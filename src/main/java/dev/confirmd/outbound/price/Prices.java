package dev.confirmd.outbound.price;

import dev.confirmd.ledger.invoice.Amount;
import dev.confirmd.ledger.invoice.Price;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Show;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.StringJoiner;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Provides current prices. The sources are queried on demand, at most once a minute for each
 * currency, and an answer is valid for five minutes. The class is thread-safe, and does not block.
 */
public final class Prices implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(Prices.class);
  private static final Duration ASK_EVERY = Duration.ofMinutes(1);
  private static final Duration GOOD_FOR = Duration.ofMinutes(5);

  private record Answer(Median.Quote quote, Instant goodUntil) {}

  /** All that is known of one currency. */
  private static final class Market {
    final Map<Exchange, Answer> answers = new ConcurrentHashMap<>();
    final Map<Exchange, String> failures = new ConcurrentHashMap<>();
    Instant askAgainAt = Instant.MIN;
    CompletableFuture<?> round = CompletableFuture.completedFuture(true);
  }

  private final PriceSettings settings;
  private final InstantSource dates;
  private final InstantSource steady;
  private final Ticker ticker;
  private volatile Consumer<Boolean> asked = given -> {};
  private final Map<String, Market> markets = new HashMap<>();

  /**
   * Creates the service.
   *
   * @param dates the clock that timestamps a price
   * @param steady the clock that measures a price's age, which must never go back
   */
  public Prices(PriceSettings settings, InstantSource dates, InstantSource steady, Ticker ticker) {
    this.settings = settings;
    this.dates = dates;
    this.steady = steady;
    this.ticker = ticker;
  }

  /**
   * Returns the price of a bitcoin. The future fails with {@link NoPrice} if none is available at
   * the moment.
   *
   * @throws BadInput if the configuration can never give a price in this currency
   */
  public CompletableFuture<Price> of(String currency) {
    BigDecimal fixed = settings.fixed().get(currency);
    if (fixed != null) {
      return CompletableFuture.completedFuture(new Price(fixed, List.of("fixed"), now()));
    }
    if (settings.sources().isEmpty()) {
      throw new BadInput(
          "currency: confirmd has no price in "
              + currency
              + ": add prices to the configuration, or ask in BTC or SATS");
    }
    if (!Amount.isOfficial(currency)) {
      throw new BadInput(
          "currency: "
              + currency
              + " is no currency of ISO 4217: check it, or give it a fixed price");
    }
    synchronized (markets) {
      Market market = markets.computeIfAbsent(currency, unused -> new Market());
      if (!steady.instant().isBefore(market.askAgainAt)) {
        market.askAgainAt = steady.instant().plus(ASK_EVERY);
        market.round =
            CompletableFuture.allOf(
                settings.sources().stream()
                    .map(source -> ask(source, currency, market))
                    .toArray(CompletableFuture[]::new));
      }
      return market
          .round
          .thenApply(done -> agree(currency, market))
          .whenComplete((price, failure) -> asked.accept(failure == null));
    }
  }

  /** Has the listener told, after each request for a live price, whether there was one. */
  public void onRequest(Consumer<Boolean> listener) {
    asked = listener;
  }

  private CompletableFuture<Boolean> ask(
      PriceSettings.Source source, String currency, Market market) {
    Exchange exchange = source.exchange();
    Instant at = now();
    Instant goodUntil = steady.instant().plus(GOOD_FOR);
    return ticker
        .ask(source, currency)
        .handle(
            (rate, failure) -> {
              if (failure == null) {
                market.answers.put(
                    exchange, new Answer(new Median.Quote(exchange, rate, at), goodUntil));
              } else {
                log.warn(
                    "No price in {} from {}: {}", currency, exchange.id(), Show.cause(failure));
                market.failures.put(exchange, Show.cause(failure));
              }
              return true;
            });
  }

  private Price agree(String currency, Market market) {
    List<Median.Quote> quotes = new ArrayList<>();
    StringJoiner account = new StringJoiner("; ");
    for (PriceSettings.Source source : settings.sources()) {
      Answer answer = market.answers.get(source.exchange());
      if (answer != null && !steady.instant().isAfter(answer.goodUntil())) {
        quotes.add(answer.quote());
        account.add(source.exchange().id() + " has " + answer.quote().rate().toPlainString());
      } else {
        account.add(
            source.exchange().id()
                + ": "
                + market.failures.getOrDefault(source.exchange(), "no answer"));
      }
    }
    return Median.of(quotes, settings.sources().size())
        .orElseThrow(
            () ->
                new NoPrice(
                    "There is no price in "
                        + currency
                        + " from the last five minutes that most sources agree on, to within 2% ("
                        + account
                        + ")."));
  }

  private Instant now() {
    return dates.instant().truncatedTo(ChronoUnit.MILLIS);
  }

  @Override
  public void close() {
    ticker.close();
  }
}
