package dev.confirmd.outbound.price;

/** There is no price to trust just now. The message says why. */
public final class NoPrice extends RuntimeException {
  NoPrice(String why) {
    super(why, null, false, false);
  }
}
