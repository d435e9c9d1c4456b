package dev.confirmd.outbound.price;

import dev.confirmd.ledger.invoice.Price;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;

/** Combines the sources' latest quotes into one price, if enough of them agree. */
final class Median {
  private static final BigDecimal SPREAD = new BigDecimal("0.02");

  /** One source's answer. */
  record Quote(Exchange exchange, BigDecimal rate, Instant at) {}

  private Median() {}

  /** Returns the median, or empty unless more than half of the sources are within 2% of it. */
  static Optional<Price> of(List<Quote> quotes, int sources) {
    if (quotes.isEmpty()) {
      return Optional.empty();
    }
    List<BigDecimal> rates = quotes.stream().map(Quote::rate).sorted().toList();
    BigDecimal median =
        rates
            .get(rates.size() / 2)
            .add(rates.get((rates.size() - 1) / 2))
            .divide(BigDecimal.valueOf(2));
    List<Quote> near =
        quotes.stream()
            .filter(
                quote ->
                    quote.rate().subtract(median).abs().compareTo(median.multiply(SPREAD)) <= 0)
            .toList();
    return 2 * near.size() <= sources
        ? Optional.empty()
        : Optional.of(
            new Price(
                median.stripTrailingZeros(),
                near.stream().map(quote -> quote.exchange().id()).toList(),
                near.stream().map(Quote::at).min(Comparator.naturalOrder()).orElseThrow()));
  }
}
