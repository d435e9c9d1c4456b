package dev.confirmd.outbound.price;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.mockito.ArgumentMatchers.any;
import static org.mockito.ArgumentMatchers.anyString;
import static org.mockito.ArgumentMatchers.eq;
import static org.mockito.Mockito.doReturn;
import static org.mockito.Mockito.mock;
import static org.mockito.Mockito.times;
import static org.mockito.Mockito.verify;
import static org.mockito.Mockito.verifyNoInteractions;

import com.google.common.base.Splitter;
import dev.confirmd.ledger.invoice.Price;
import dev.confirmd.text.BadInput;
import java.math.BigDecimal;
import java.net.URI;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** The rules for a price, with a link to the sources that misbehaves on demand. */
class PricesTest {
  private final Ticker ticker = mock(Ticker.class);
  private Instant now = Instant.EPOCH;
  private Prices prices;

  /**
   * Each word is one source's answer, or - for a failure, or x if it does not trade the currency.
   */
  private void sourcesSay(String answers) {
    List<String> words = Splitter.on(' ').splitToList(answers);
    List<PriceSettings.Source> sources = new ArrayList<>();
    for (String word : words) {
      PriceSettings.Source source =
          new PriceSettings.Source(
              List.of(Exchange.KRAKEN, Exchange.COINBASE, Exchange.BITSTAMP).get(sources.size()),
              URI.create("http://127.0.0.1:1"));
      sources.add(source);
      doReturn(
              word.matches("[-x]")
                  ? CompletableFuture.failedFuture(
                      word.equals("x") ? NoPrice.noMarket("EUR") : new NoPrice("HTTP 503"))
                  : CompletableFuture.completedFuture(new BigDecimal(word)))
          .when(ticker)
          .ask(eq(source), anyString());
    }
    if (prices == null) {
      prices =
          new Prices(
              new PriceSettings(sources, Map.of("CHF", BigDecimal.TEN), null),
              () -> now,
              () -> now,
              ticker);
    }
  }

  private String euro() {
    return prices
        .of("EUR")
        .handle(
            (price, failure) ->
                failure == null ? price.rate().toPlainString() + " " + price.sources() : "none")
        .join();
  }

  @ParameterizedTest(name = "{0}")
  @CsvSource(
      delimiter = '|',
      textBlock =
          """
          the middle one            | 101 99 100   | 100 [kraken, coinbase, bitstamp]
          one is far out            | 100 5 101    | 100 [kraken, bitstamp]
          one is just within 2%     | 100 102 50   | 100 [kraken, coinbase]
          none is near the middle   | 100 102.1 50 | none
          the mean of two           | 100 101 -    | 100.5 [kraken, coinbase]
          two that are apart        | 100 105      | none
          one of three has answered | 100 - -      | none
          one of two has answered   | 100 -        | none
          the only one              | 100          | 100 [kraken]
          two do not trade it       | 100 x x      | 100 [kraken]
          one does not, one is down | 100 x -      | none
          none has answered         | - - -        | none
          """)
  void theMedianNeedsAMajorityNearIt(String name, String answers, String price) {
    sourcesSay(answers);
    assertThat(euro()).isEqualTo(price);
  }

  @Test
  void itAsksOnceAMinuteAndAnAnswerIsGoodForFive() {
    sourcesSay("100");
    assertThat(euro()).startsWith("100 ");
    sourcesSay("200");
    now = Instant.ofEpochSecond(59);
    assertThat(euro()).startsWith("100 ");
    now = Instant.ofEpochSecond(60);
    assertThat(euro()).startsWith("200 ");
    sourcesSay("-");
    now = Instant.ofEpochSecond(360);
    assertThat(prices.of("EUR").join().at()).isEqualTo(Instant.ofEpochSecond(60));
    now = Instant.ofEpochSecond(361);
    assertThatThrownBy(prices.of("EUR")::join).hasMessageContaining("kraken: HTTP 503");
    verify(ticker, times(3)).ask(any(), eq("EUR"));
  }

  @Test
  void aRoundWithNoPriceIsRepeatedAfterTwoSeconds() {
    sourcesSay("-");
    assertThat(euro()).isEqualTo("none");
    sourcesSay("100");
    now = Instant.ofEpochSecond(1);
    assertThat(euro()).isEqualTo("none");
    now = Instant.ofEpochSecond(2);
    assertThat(euro()).startsWith("100 ");
  }

  @Test
  void aCurrencyThatNoSourceTradesIsBadInput() {
    sourcesSay("x x");

    assertThatThrownBy(prices.of("EUR")::join)
        .hasRootCauseInstanceOf(BadInput.class)
        .hasMessageContaining("no price source trades EUR");
    assertThat(prices.notTrading("EUR")).containsExactly(Exchange.KRAKEN, Exchange.COINBASE);
  }

  @Test
  void aSourceThatHasHadAPriceStillCountsTowardsTheMajority() {
    sourcesSay("100 100");
    assertThat(euro()).startsWith("100 ");
    sourcesSay("50 x");
    now = Instant.ofEpochSecond(600);

    assertThat(euro()).isEqualTo("none");
  }

  @Test
  void aSourceThatWasLeftOutCountsAgainWhenItFailsInAnotherWay() {
    sourcesSay("100 x");
    assertThat(euro()).startsWith("100 ");
    sourcesSay("100 -");
    now = Instant.ofEpochSecond(60);
    assertThat(euro()).isEqualTo("none");
  }

  @Test
  void sourcesThatPartWaysEndThePriceAtOnce() {
    sourcesSay("100 100");
    assertThat(euro()).startsWith("100 ");
    sourcesSay("100 80");
    now = Instant.ofEpochSecond(60);
    assertThat(euro()).isEqualTo("none");
  }

  @Test
  void aSourceThatHangsHoldsUpNoCallerAndIsAskedOnce() {
    sourcesSay("100");
    CompletableFuture<BigDecimal> slow = new CompletableFuture<>();
    doReturn(slow).when(ticker).ask(any(), eq("EUR"));
    List<CompletableFuture<Price>> waiting = List.of(prices.of("EUR"), prices.of("EUR"));
    assertThat(waiting).noneMatch(CompletableFuture::isDone);
    assertThat(prices.of("USD")).isCompleted();
    slow.complete(BigDecimal.ONE);
    assertThat(waiting).allMatch(price -> price.join().rate().intValueExact() == 1);
    verify(ticker).ask(any(), eq("EUR"));
  }

  @Test
  void neitherAFixedRateNorAMadeUpCurrencyIsAskedFor() {
    sourcesSay("100");
    assertThat(prices.of("CHF").join().sources()).containsExactly("fixed");
    assertThatThrownBy(() -> prices.of("EURO").join()).isInstanceOf(BadInput.class);
    verifyNoInteractions(ticker);
  }
}
