package dev.confirmd.outbound.price;

import com.fasterxml.jackson.databind.JsonNode;
import java.net.URI;
import java.util.Locale;

/** The services that give prices: what to ask each, and where the price is in its answer. */
public enum Exchange {
  KRAKEN("https://api.kraken.com"),
  COINBASE("https://api.coinbase.com"),
  BITSTAMP("https://www.bitstamp.net");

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
   * The price of the last trade, or Coinbase's spot price. Empty if the reply has no price, or has
   * one for another currency pair.
   */
  String priceIn(JsonNode reply, String currency) {
    return switch (this) {
      // The pair comes back under a name of Kraken's own, such as XXBTZEUR.
      case KRAKEN ->
          !reply.path("error").isEmpty()
              ? ""
              : reply.path("result").properties().stream()
                  .filter(pair -> pair.getKey().matches("X?XBTZ?" + currency))
                  .map(pair -> pair.getValue().at("/c/0").asText())
                  .findFirst()
                  .orElse("");
      case COINBASE ->
          reply.at("/data/currency").asText().equals(currency)
                  && reply.at("/data/base").asText("BTC").equals("BTC")
              ? reply.at("/data/amount").asText()
              : "";
      case BITSTAMP -> reply.path("last").asText();
    };
  }
}
