package dev.confirmd.risk;

import java.util.Locale;

/** Which block a payment's clock starts at. */
public enum ClockRule {
  /**
   * The parent of the confirming block, so that z confirmations are z intervals, as in the paper.
   */
  PREVIOUS_BLOCK,
  /** The confirming block. It omits one interval, and so understates the risk. */
  FIRST_CONFIRMATION;

  /** Returns the name that users type, such as {@code previous-block}. */
  public String id() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
