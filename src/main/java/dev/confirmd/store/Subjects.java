package dev.confirmd.store;

/**
 * An event's subject as it is stored. It is written several times for each event, so it is kept
 * short.
 */
final class Subjects {
  private static final int TXID_DIGITS = 64;

  /**
   * Two payments that shared these would only share a line, and lose good news to each other's bad.
   */
  private static final int KEPT_DIGITS = 20;

  private Subjects() {}

  /** Any but a payment's whole id is as it was. No other subject has a colon. */
  static String stored(String subject) {
    return subject.indexOf(':') == TXID_DIGITS
        ? subject.substring(0, KEPT_DIGITS) + subject.substring(TXID_DIGITS)
        : subject;
  }
}
