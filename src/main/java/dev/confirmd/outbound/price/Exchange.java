package dev.confirmd.outbound.price;

import com.fasterxml.jackson.databind.JsonNode;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.net.URI;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;

/** The services that give prices: what to ask each, and where the price is in its answer. */
public enum Exchange {
  KRAKEN("https://api.kraken.com"),
  COINBASE("https://api.coinbase.com"),
  BITSTAMP("https://www.bitstamp.net");

  private static final int MAX_DECIMALS = 12;
  private static final BigDecimal MAX_SPREAD = new BigDecimal("0.04");

  private final String origin;

  Exchange(String origin) {
    this.origin = origin;
  }

  public String id() {
    return name().toLowerCase(Locale.ROOT);
  }

  public URI origin() {
    return URI.create(origin);
  }

  String path(String currency) {
    return switch (this) {
      case KRAKEN -> "/0/public/Ticker?pair=XBT" + currency;
      case COINBASE -> "/v2/prices/BTC-" + currency + "/spot";
      case BITSTAMP -> "/api/v2/ticker/btc" + currency.toLowerCase(Locale.ROOT) + "/";
    };
  }

  /**
   * The middle of the bid and the ask, since the last trade in a thin market may be hours old. An
   * answer without those gives the last trade, and Coinbase gives its spot price.
   *
   * @return nothing if the reply has no price, or has one for another currency pair
   * @throws NoPrice if the bid and the ask are too far apart to show a price
   */
  Optional<BigDecimal> priceIn(JsonNode reply, String currency) {
    return switch (this) {
      // The pair comes back under a name of Kraken's own, such as XXBTZEUR.
      case KRAKEN ->
          reply.path("result").properties().stream()
              .filter(
                  pair ->
                      pair.getKey().matches("X?XBTZ?" + currency) && reply.path("error").isEmpty())
              .findFirst()
              .map(Map.Entry::getValue)
              .flatMap(book -> middle(book.at("/b/0"), book.at("/a/0"), book.at("/c/0")));
      case COINBASE ->
          rate(reply.at("/data/amount"))
              .filter(
                  unused ->
                      reply.at("/data/currency").asText().equals(currency)
                          && reply.at("/data/base").asText("BTC").equals("BTC"));
      case BITSTAMP -> middle(reply.path("bid"), reply.path("ask"), reply.path("last"));
    };
  }

  private static Optional<BigDecimal> middle(JsonNode bid, JsonNode ask, JsonNode last) {
    return rate(bid).flatMap(low -> rate(ask).map(high -> middle(low, high))).or(() -> rate(last));
  }

  private static BigDecimal middle(BigDecimal bid, BigDecimal ask) {
    if (ask.subtract(bid).abs().compareTo(bid.multiply(MAX_SPREAD)) > 0) {
      throw new NoPrice(
          "its bid of "
              + bid.toPlainString()
              + " and its ask of "
              + ask.toPlainString()
              + " are over 4% apart");
    }
    return bid.add(ask).divide(BigDecimal.valueOf(2));
  }

  private static Optional<BigDecimal> rate(JsonNode value) {
    return Optional.of(value.asText())
        .filter(text -> text.matches("\\d{1,16}(\\.\\d{1,60})?"))
        .map(BigDecimal::new)
        .map(rate -> rate.setScale(Math.min(rate.scale(), MAX_DECIMALS), RoundingMode.HALF_EVEN))
        .filter(rate -> rate.signum() > 0);
  }

  /** The service's own words for a failure, or an empty string. */
  String errorIn(JsonNode reply) {
    return reply
        .at(
            switch (this) {
              case KRAKEN -> "/error/0";
              case COINBASE -> "/errors/0/message";
              case BITSTAMP -> "/message";
            })
        .asText("");
  }

  /** Whether the reply says that the service has no market in the currency. */
  boolean lacksMarket(int status, JsonNode reply) {
    return switch (this) {
      case KRAKEN -> errorIn(reply).startsWith("EQuery:Unknown asset pair");
      case COINBASE ->
          (status == 400 || status == 404) && errorIn(reply).matches("(?i).*currency.*");
      // A list has the tickers of all the other pairs.
      case BITSTAMP -> status == 200 && reply.isArray();
    };
  }

  /** Whether it may answer with a plain 404 for a currency that it does not trade. */
  boolean hidesMissingMarkets() {
    return this == BITSTAMP;
  }
}
