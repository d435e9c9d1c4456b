package dev.confirmd.outbound.price;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.confirmd.testing.StandIn;
import dev.confirmd.text.Show;
import java.io.IOException;
import java.net.URI;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The replies are in the forms that each service's clients read. */
class TickerTest {
  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '~',
      textBlock =
          """
          KRAKEN   | 200 | {'error': [], 'result': {'XXBTZEUR': {'a': ['113100', '1'], 'b': ['113000', '1'], 'c': ['109000', '0.1']}}} | 113050
          KRAKEN   | 200 | {'error': [], 'result': {'XBTEUR': {'c': ['74650.1', '0.1']}}}        | 74650.1
          KRAKEN   | 200 | {'error': [], 'result': {'XXBTZUSD': {'c': ['81000.0', '0.1']}}}      | its answer has no price in EUR
          KRAKEN   | 200 | {'error': ['EQuery:Unknown asset pair']}                              | it does not trade EUR
          KRAKEN   | 200 | {'error': ['EService:Unavailable']}                                   | its answer has no price in EUR, and it says EService:Unavailable
          COINBASE | 200 | {'data': {'amount': '204137.401771277264119628', 'currency': 'EUR'}}  | 204137.401771277264
          COINBASE | 404 | <html>Not here</html>                                                 | HTTP 404
          BITSTAMP | 200 | {'last': '109000', 'bid': '113000', 'ask': '113101'}                  | 113050.5
          BITSTAMP | 404 | <html>Not found</html>                                                | HTTP 404
          BITSTAMP | 200 | {'last': '113000', 'bid': '60000', 'ask': '113100'}                   | its bid of 60000 and its ask of 113100 are over 4% apart
          COINBASE | 200 | {'data': {'amount': '74653.785', 'base': 'BTC', 'currency': 'EUR'}}   | 74653.785
          COINBASE | 200 | {'data': {'amount': '81000', 'base': 'BTC', 'currency': 'USD'}}       | its answer has no price in EUR
          COINBASE | 404 | {'errors': [{'id': 'not_found', 'message': 'Invalid currency'}]}      | it does not trade EUR
          BITSTAMP | 200 | {'timestamp': '1601455909', 'last': '9165.14', 'bid': '9159.93'}      | 9165.14
          BITSTAMP | 200 | {'last': 9165.14}                                                     | 9165.14
          BITSTAMP | 200 | [{'pair': 'BTC/USD', 'last': '81000'}]                                | it does not trade EUR
          BITSTAMP | 200 | {'last': '0'}                                                         | its answer has no price in EUR
          BITSTAMP | 200 | {'last': '-5'}                                                        | its answer has no price in EUR
          BITSTAMP | 200 | {'last': 1e999999999}                                                 | its answer has no price in EUR
          BITSTAMP | 200 | <html>Just a moment</html>                                            | its answer has no price in EUR
          BITSTAMP | 200 | ~~                                                                    | its answer has no price in EUR
          BITSTAMP | 301 | {'last': '9165.14'}                                                   | HTTP 301, and redirects are not followed
          """)
  void aReplyGives(Exchange exchange, int status, String body, String outcome) throws IOException {
    Map<Exchange, String> paths =
        Map.of(
            Exchange.KRAKEN,
            "/0/public/Ticker?pair=XBTEUR",
            Exchange.COINBASE,
            "/v2/prices/BTC-EUR/spot",
            Exchange.BITSTAMP,
            "/api/v2/ticker/btceur/");
    try (StandIn service = new StandIn();
        Ticker ticker = new Ticker()) {
      service.answer(paths.get(exchange), status, body);
      assertThat(
              ticker
                  .ask(new PriceSettings.Source(exchange, URI.create(service.url() + "/")), "EUR")
                  .handle(
                      (rate, failure) ->
                          failure == null ? rate.toPlainString() : Show.cause(failure))
                  .join())
          .isEqualTo(outcome);
    }
  }

  @Test
  void bitstampsPlain404ShowsAMissingMarketIfItsDollarMarketAnswers() throws IOException {
    try (StandIn service = new StandIn();
        Ticker ticker = new Ticker()) {
      service.answer("/api/v2/ticker/btcusd/", 200, "{'last': '81000'}");
      assertThatThrownBy(
              ticker.ask(
                      new PriceSettings.Source(Exchange.BITSTAMP, URI.create(service.url())), "NOK")
                  ::join)
          .hasMessageContaining("it does not trade NOK");
    }
  }
}
