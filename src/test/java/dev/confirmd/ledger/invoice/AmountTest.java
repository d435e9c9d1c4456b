package dev.confirmd.ledger.invoice;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.confirmd.text.BadInput;
import java.math.BigDecimal;
import java.time.Instant;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class AmountTest {
  /** The satoshis were worked out as fractions, by hand. */
  @ParameterizedTest
  @CsvSource({
    "25.00, EUR, 80000, 31250",
    "25, EUR, 74653.785, 33488",
    "0.07, USD, 7, 1000000",
    "1.10, USD, 110000, 1000",
    "10, USD, 30000, 33334",
    "3000, JPY, 15000000, 20000",
    "0.00025, BTC, , 25000",
    "0.000000011, BTC, , 2",
    "1.000, BTC, , 100000000",
    "546, SATS, , 546"
  })
  void theSatoshisAreRoundedUp(String amount, String currency, BigDecimal rate, long sats) {
    assertThat(
            Amount.parse(amount, currency)
                .inSats(rate == null ? null : new Price(rate, List.of(), Instant.EPOCH)))
        .isEqualTo(sats);
  }

  @ParameterizedTest
  @CsvSource({
    "25, EUR, 25.00 EUR",
    "025.5000, EUR, 25.50 EUR",
    "0.001, EUR, 0.001 EUR",
    "1000.00, JPY, 1000 JPY",
    "1.250, KWD, 1.250 KWD",
    "0.0100, BTC, 0.01 BTC",
    "100, GOLD, 100 GOLD",
    "59.980000000000004, EUR, 59.98 EUR",
    "3.3000000000000003, EUR, 3.30 EUR",
    "19.989999999999998, USD, 19.99 USD",
    "12345.670000000002, EUR, 12345.67 EUR",
    "110000.00000000001, SATS, 110000 SATS",
    "12.345678901234, EUR, 12.345678901234 EUR",
    "1e-05, BTC, 0.00001 BTC",
    "1.0E+3, EUR, 1000.00 EUR",
    "0.00030000000000000003, BTC, 0.0003 BTC",
    "999.9999999999999, SATS, 1000 SATS"
  })
  void itHasItsCurrencysDecimals(String amount, String currency, String shown) {
    assertThat(Amount.parse(amount, currency)).hasToString(shown);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        "0",
        "0.00",
        "-1",
        "25,00",
        "1,000.00",
        "1.000",
        "1 000",
        "1e17",
        "1e999999999",
        "0.0000000000000001",
        "€25",
        "25.",
        "NaN"
      })
  void whatCouldBeMisreadIsRefused(String amount) {
    assertThatThrownBy(() -> Amount.parse(amount, "EUR")).isInstanceOf(BadInput.class);
  }

  @Test
  void moreThanThereIsIsRefused() {
    assertThatThrownBy(() -> Amount.parse("9999999999999999", "BTC").inSats(null))
        .hasMessageContaining("more than all");
  }

  @ParameterizedTest
  @CsvSource({
    "EUR, 90000, 9.90",
    "USDT, 90000, 9.9",
    "JPY, 90000, 10",
    "BTC, , 0.00011",
    "SATS, , 11000"
  })
  void aPartIsWorthAsManyDecimalsAsItsCurrencyNeeds(
      String currency, BigDecimal rate, String worth) {
    assertThat(
            Amount.parse("25", currency)
                .worth(11_000, rate == null ? null : new Price(rate, List.of(), Instant.EPOCH))
                .toPlainString())
        .isEqualTo(worth);
  }
}
