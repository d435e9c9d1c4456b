package dev.confirmd.chain;

import dev.confirmd.bitcoin.Header;

/** A header breaks a rule of its network. */
public final class BadHeader extends Exception {
  BadHeader(Header header, String fault) {
    super("header " + header + " " + fault);
  }
}
