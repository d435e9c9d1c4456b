package dev.confirmd.ledger.invoice;

import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * What a person has to do about an invoice, and last did.
 *
 * @param attention null if nothing waits for them
 */
public record Review(@Nullable Attention attention, @Nullable Resolution resolution) {
  public static final Review NONE = new Review(null, null);
  public static final int MAX_NOTE = 1_000;

  /** A person's clearing of the attention, and the invoice's safe money at that time. */
  public record Resolution(@Nullable String note, Instant at, long safeSats) {}
}
