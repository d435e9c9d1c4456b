package dev.confirmd.invoice;

import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * What a shop asks for. Two requests are the same if they are equal.
 *
 * @param address given, unless {@code watchId} is
 * @param confirmWithin money that is mined longer than this after the expiry is late; null for no
 *     limit
 * @param policy null for that of the address's watch
 */
public record InvoiceRequest(
    String id,
    long sats,
    @Nullable String address,
    @Nullable String watchId,
    Duration expiresIn,
    @Nullable Duration confirmWithin,
    @Nullable String policy,
    String metadata) {
  public static final Duration DEFAULT_EXPIRY = Duration.ofHours(1);
}
