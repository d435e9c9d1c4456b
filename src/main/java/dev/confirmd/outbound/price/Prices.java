package dev.confirmd.outbound.price;

import static java.util.stream.Collectors.joining;

import com.google.common.base.Throwables;
import dev.confirmd.ledger.invoice.Amount;
import dev.confirmd.ledger.invoice.Price;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Show;
import java.math.BigDecimal;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.time.temporal.ChronoUnit;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Provides current prices. The sources are queried on demand, once a minute for each currency while
 * that gives a price, and an answer is valid for five minutes. The class is thread-safe, and does
 * not block.
 */
public final class Prices implements AutoCloseable {
  private static final Logger log = LoggerFactory.getLogger(Prices.class);
  private static final Duration ASK_EVERY = Duration.ofMinutes(1);

  /** While there is no price. A refused request is told to come back after this long. */
  private static final Duration RETRY_EVERY = Duration.ofSeconds(2);

  private static final Duration GOOD_FOR = Duration.ofMinutes(5);

  private record Answer(Median.Quote quote, Instant goodUntil) {}

  /** All that is known of one currency. */
  private static final class Market {
    final Map<Exchange, Answer> answers = new ConcurrentHashMap<>();
    final Map<Exchange, String> failures = new ConcurrentHashMap<>();

    /** The sources that say that they do not trade it, and have never given a price in it. */
    final Set<Exchange> absent = ConcurrentHashMap.newKeySet();

    Instant askedAt = Instant.MIN;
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
   * the moment, and with {@link BadInput} if no source trades the currency.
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
      Instant now = steady.instant();
      if (market.round.isDone()
          && !now.isBefore(
              market.askedAt.plus(median(market).isPresent() ? ASK_EVERY : RETRY_EVERY))) {
        market.askedAt = now;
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
                market.absent.remove(exchange);
                return true;
              }
              if (!Show.cause(failure).equals(market.failures.put(exchange, Show.cause(failure)))
                  || !market.absent.contains(exchange)) {
                log.warn(
                    "No price in {} from {}: {}", currency, exchange.id(), Show.cause(failure));
              }
              // A source that has had a price is more likely broken, and must not shrink the
              // majority.
              if (Throwables.getRootCause(failure) instanceof NoPrice cause
                  && cause.isForNoMarket()
                  && !market.answers.containsKey(exchange)) {
                market.absent.add(exchange);
              } else {
                market.absent.remove(exchange);
              }
              return true;
            });
  }

  /**
   * The sources that are left out of the majority for this currency, as of the last request,
   * because they do not trade it.
   */
  public List<Exchange> notTrading(String currency) {
    synchronized (markets) {
      Market market = markets.get(currency);
      return market == null ? List.of() : market.absent.stream().sorted().toList();
    }
  }

  private Optional<Median.Quote> quote(Market market, Exchange exchange) {
    return Optional.ofNullable(market.answers.get(exchange))
        .filter(answer -> !steady.instant().isAfter(answer.goodUntil()))
        .map(Answer::quote);
  }

  private Optional<Price> median(Market market) {
    return Median.of(
        settings.sources().stream()
            .flatMap(source -> quote(market, source.exchange()).stream())
            .toList(),
        settings.sources().size() - market.absent.size());
  }

  private Price agree(String currency, Market market) {
    if (market.absent.size() == settings.sources().size()) {
      throw new BadInput(
          "currency: no price source trades "
              + currency
              + ": add one that does, or give it a fixed price");
    }
    return median(market)
        .orElseThrow(
            () ->
                new NoPrice(
                    "There is no price in "
                        + currency
                        + " from the last five minutes that most sources agree on, to within 2% ("
                        + account(market)
                        + ")."));
  }

  private String account(Market market) {
    return settings.sources().stream()
        .map(PriceSettings.Source::exchange)
        .map(
            exchange ->
                exchange.id()
                    + quote(market, exchange)
                        .map(quote -> " has " + quote.rate().toPlainString())
                        .orElse(": " + market.failures.getOrDefault(exchange, "no answer")))
        .collect(joining("; "));
  }

  private Instant now() {
    return dates.instant().truncatedTo(ChronoUnit.MILLIS);
  }

  @Override
  public void close() {
    ticker.close();
  }
}
