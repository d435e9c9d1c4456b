package dev.confirmd.ledger.event;

import java.time.Duration;
import java.util.Locale;

/** Why confirmd cannot see the chain, and for how long that must last before it is reported. */
public enum Outage {
  DISCONNECTED(Duration.ofMinutes(1)),
  OUT_OF_SYNC(Duration.ofMinutes(10)),
  /** The node answers, but its newest block is over {@link #LONGEST_GAP} old. */
  NO_BLOCKS(Duration.ofMinutes(10));

  /** By chance alone, so long passes without a block about once in three years. */
  public static final Duration LONGEST_GAP = Duration.ofHours(2);

  private final Duration patience;

  Outage(Duration patience) {
    this.patience = patience;
  }

  public Duration patience() {
    return patience;
  }

  /** The name that users see. */
  public String id() {
    return name().toLowerCase(Locale.ROOT);
  }
}
