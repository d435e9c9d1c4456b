package dev.confirmd.outbound.price;

import java.math.BigDecimal;
import java.net.URI;
import java.util.List;
import java.util.Map;

/**
 * Where prices come from.
 *
 * @param fixed the fixed prices of one bitcoin, by currency. They take precedence over the sources.
 */
public record PriceSettings(List<Source> sources, Map<String, BigDecimal> fixed) {
  public static final PriceSettings NONE = new PriceSettings(List.of(), Map.of());

  /** An exchange, with its own base URL or that of a compatible server. */
  public record Source(Exchange exchange, URI origin) {}
}
