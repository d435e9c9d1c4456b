package dev.confirmd.outbound.price;

import java.math.BigDecimal;
import java.net.URI;
import java.util.List;
import java.util.Map;

/**
 * Where prices come from.
 *
 * @param fixed for one bitcoin, by currency. These go before the sources.
 */
public record PriceSettings(List<Source> sources, Map<String, BigDecimal> fixed) {
  public static final PriceSettings NONE = new PriceSettings(List.of(), Map.of());

  /** An exchange, at its own origin or at one that stands in for it. */
  public record Source(Exchange exchange, URI origin) {}
}
