package dev.confirmd.outbound.price;

/** No trustworthy price is available at the moment. The message says why. */
public final class NoPrice extends RuntimeException {
  NoPrice(String why) {
    super(why, null, false, false);
  }
}
