package dev.confirmd.ledger.chain;

import dev.confirmd.bitcoin.Header;

/** A header breaks a rule of its network. */
public final class BadHeader extends Exception {
  private final boolean fromTheFuture;

  BadHeader(Header header, String fault) {
    this(header, fault, false);
  }

  BadHeader(Header header, String fault, boolean fromTheFuture) {
    super("header " + header + " " + fault);
    this.fromTheFuture = fromTheFuture;
  }

  /** Whether the header's time is too far ahead, which may mean that the system clock is slow. */
  public boolean isFromTheFuture() {
    return fromTheFuture;
  }
}
