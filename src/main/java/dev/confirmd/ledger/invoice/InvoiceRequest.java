package dev.confirmd.ledger.invoice;

import java.math.BigDecimal;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * What a shop asks for. Two requests are the same if they are equal.
 *
 * @param address given, unless {@code watchId} is
 * @param confirmWithin money that is mined longer than this after the expiry is late; null for 14
 *     days
 * @param policy null for that of the address's watch
 * @param underpayTolerance likewise
 * @param description for the customer to read
 * @param returnUrl where the checkout leads
 * @param storeId the store of a shop's plugin that asks. Its invoices' ids are secrets, and open
 *     their pages.
 */
public record InvoiceRequest(
    String id,
    Amount amount,
    @Nullable String address,
    @Nullable String watchId,
    Duration expiresIn,
    @Nullable Duration confirmWithin,
    @Nullable String policy,
    @Nullable BigDecimal underpayTolerance,
    @Nullable String description,
    @Nullable String returnUrl,
    @Nullable String storeId,
    String metadata) {
  public static final Duration DEFAULT_EXPIRY = Duration.ofHours(1);
  public static final int MAX_DESCRIPTION = 500;
}
