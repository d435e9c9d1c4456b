package dev.confirmd.web.btcpay;

import java.time.Instant;
import java.util.ArrayDeque;
import java.util.Deque;

/**
 * Rate-limits a store's changes, since each is a commit and each invoice uses up an address. Not
 * thread-safe.
 */
final class ChangeLimit {
  static final int A_MINUTE = 120;

  private final Deque<Instant> recent = new ArrayDeque<>();

  /**
   * Returns whether a change is allowed, and if so counts it.
   *
   * @param now the time on a clock that never goes back
   */
  boolean admits(Instant now) {
    recent.removeIf(then -> !then.plusSeconds(60).isAfter(now));
    return recent.size() < A_MINUTE && recent.add(now);
  }
}
