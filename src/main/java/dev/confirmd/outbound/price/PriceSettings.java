package dev.confirmd.outbound.price;

import java.math.BigDecimal;
import java.net.URI;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Where prices come from.
 *
 * @param fixed the fixed prices of one bitcoin, by currency. They take precedence over the sources.
 * @param currency the one that the shop prices in, if it has said
 */
public record PriceSettings(
    List<Source> sources, Map<String, BigDecimal> fixed, @Nullable String currency) {
  public static final PriceSettings NONE = new PriceSettings(List.of(), Map.of(), null);

  /** An exchange, with its own base URL or that of a compatible server. */
  public record Source(Exchange exchange, URI origin) {}
}
