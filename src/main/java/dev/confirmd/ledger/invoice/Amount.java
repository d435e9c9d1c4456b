package dev.confirmd.ledger.invoice;

import static java.util.Objects.requireNonNull;

import dev.confirmd.bitcoin.Tx;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Parse;
import dev.confirmd.text.Show;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.util.Currency;
import org.jspecify.annotations.Nullable;

/**
 * An amount and currency as a shop asks for them. The value's scale is normalised, so that equal
 * amounts are equal records.
 */
public record Amount(BigDecimal value, String currency) {
  private static final String BTC = "BTC";
  private static final String SATS = "SATS";
  private static final int MAX_DECIMALS = 12;

  /**
   * The share of an amount within which a difference from a round amount is the noise of floating
   * point.
   */
  private static final BigDecimal NOISE = new BigDecimal("1e-13");

  public Amount {
    BigDecimal shortest = value.stripTrailingZeros();
    value = shortest.setScale(Math.max(shortest.scale(), Math.max(0, usualDecimals(currency))));
  }

  public static Amount ofSats(long sats) {
    return new Amount(BigDecimal.valueOf(sats), SATS);
  }

  /**
   * Parses an amount that a program has written. More decimals than anyone would mean are the noise
   * of floating point, and the amount is then rounded to the currency's own.
   */
  public static Amount ofProgram(String text, String currency) {
    BigDecimal value = Parse.money(text).stripTrailingZeros();
    int usual = currency.equals(SATS) ? 0 : usualDecimals(currency);
    BigDecimal rounded = value.setScale(usual < 0 ? 8 : usual, RoundingMode.HALF_UP);
    if (value.scale() > MAX_DECIMALS
        || value.subtract(rounded).abs().compareTo(value.multiply(NOISE)) < 0) {
      value = rounded;
    }
    if (value.signum() == 0) {
      throw new BadInput(Show.quoted(text) + " rounds to 0 in " + currency + ": ask for more");
    }
    return new Amount(value, currency);
  }

  /**
   * Parses an amount that a person may have written.
   *
   * @param currency a code as {@link Parse#currency} returns it
   */
  public static Amount parse(String text, String currency) {
    Amount amount = ofProgram(text, currency);
    if (text.matches("[1-9]\\d{0,2}\\.\\d{3}")
        && !currency.equals(BTC)
        && usualDecimals(currency) < 3) {
      throw new BadInput(
          Show.quoted(text)
              + " may be meant as thousands: write "
              + text.replace(".", "")
              + ", or fewer decimals");
    }
    return amount;
  }

  /** Whether the code is one of ISO 4217. */
  public static boolean isOfficial(String currency) {
    return Currency.getAvailableCurrencies().stream()
        .anyMatch(each -> each.getCurrencyCode().equals(currency));
  }

  /** The currency's ISO 4217 number of decimals, or -1 for bitcoin and for codes that have none. */
  private static int usualDecimals(String currency) {
    try {
      return isBitcoin(currency) ? -1 : Currency.getInstance(currency).getDefaultFractionDigits();
    } catch (IllegalArgumentException unofficial) {
      return -1;
    }
  }

  public static boolean isBitcoin(String currency) {
    return currency.equals(BTC) || currency.equals(SATS);
  }

  public boolean needsPrice() {
    return !isBitcoin(currency);
  }

  /**
   * The value of one bitcoin in this currency.
   *
   * @param price required unless the currency is bitcoin
   */
  public BigDecimal rate(@Nullable Price price) {
    return needsPrice()
        ? requireNonNull(price).rate()
        : BigDecimal.TEN.pow(currency.equals(SATS) ? 8 : 0);
  }

  /**
   * The value of these satoshis in this currency. It is rounded to this amount's decimals for an
   * ISO 4217 currency, and otherwise to eight.
   */
  public BigDecimal worth(long sats, @Nullable Price price) {
    BigDecimal exact = BigDecimal.valueOf(sats, 8).multiply(rate(price));
    return usualDecimals(currency) < 0
        ? exact.setScale(8, RoundingMode.HALF_UP).stripTrailingZeros()
        : exact.setScale(value.scale(), RoundingMode.HALF_UP);
  }

  /** Rounded up. */
  long inSats(@Nullable Price price) {
    BigDecimal sats = value.scaleByPowerOfTen(8).divide(rate(price), 0, RoundingMode.CEILING);
    if (sats.compareTo(BigDecimal.valueOf(Tx.MAX_SATS)) > 0) {
      throw new BadInput("amount: " + this + " is more than all the bitcoin that there is");
    }
    return sats.longValueExact();
  }

  /** {@code 25.00 EUR}. */
  @Override
  public String toString() {
    return value.toPlainString() + " " + currency;
  }
}
