package dev.confirmd.ledger.invoice;

import java.math.BigDecimal;
import org.jspecify.annotations.Nullable;

/**
 * The amount that an invoice charges, which is fixed when the invoice is made.
 *
 * @param tolerance the share of it that may be missing
 * @param price null for an invoice that asked for bitcoin
 */
public record Charge(long sats, BigDecimal tolerance, @Nullable Price price) {
  /** The smallest amount that pays the invoice. */
  public long enoughSats() {
    return sats - tolerance.multiply(BigDecimal.valueOf(sats)).longValue();
  }
}
