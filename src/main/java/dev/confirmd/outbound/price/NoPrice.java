package dev.confirmd.outbound.price;

/** No trustworthy price is available. The message says why. */
public final class NoPrice extends RuntimeException {
  private final boolean noMarket;

  NoPrice(String why) {
    this(why, false);
  }

  private NoPrice(String why, boolean noMarket) {
    super(why, null, false, false);
    this.noMarket = noMarket;
  }

  /** A source does not trade the currency, so that asking again will not help. */
  static NoPrice noMarket(String currency) {
    return new NoPrice("it does not trade " + currency, true);
  }

  boolean isForNoMarket() {
    return noMarket;
  }
}
