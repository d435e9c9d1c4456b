package dev.confirmd.web.btcpay;

import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;

/**
 * Bounds a store's changes, since each is a commit and an invoice uses up an address. One thread
 * uses it.
 */
final class ChangeLimit {
  static final int A_MINUTE = 120;

  private final Deque<Instant> recent = new ArrayDeque<>();

  /** Takes a clock that never goes back. */
  boolean admits(Instant now) {
    recent.removeIf(then -> !then.plusSeconds(60).isAfter(now));
    return recent.size() < A_MINUTE && recent.add(now);
  }
}
