package dev.confirmd.app.cli;

import dev.confirmd.ledger.invoice.Price;
import dev.confirmd.outbound.price.PriceSettings;
import dev.confirmd.outbound.price.Prices;
import dev.confirmd.outbound.price.Ticker;
import dev.confirmd.text.Show;
import java.io.PrintWriter;
import java.time.InstantSource;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletionException;

/** Asks the price sources as an invoice would, and prints what comes of it. */
final class PriceCheck {
  private PriceCheck() {}

  /**
   * Returns whether each currency has a price. If no currency is given, it tries USD, which every
   * source has.
   */
  static boolean passes(PriceSettings settings, List<String> currencies, PrintWriter out) {
    Set<String> asked = new TreeSet<>(settings.fixed().keySet());
    asked.addAll(
        currencies.isEmpty() && !settings.sources().isEmpty() ? List.of("USD") : currencies);
    boolean passes = true;
    try (Prices prices =
        new Prices(settings, InstantSource.system(), InstantSource.system(), new Ticker())) {
      for (String currency : asked) {
        try {
          Price price = prices.of(currency).join();
          out.println(
              "Price in "
                  + currency
                  + ": "
                  + price.rate().toPlainString()
                  + ", from "
                  + String.join(", ", price.sources()));
        } catch (CompletionException e) {
          out.println("Price in " + currency + ": NOT FOUND: " + Show.cause(e));
          passes = false;
        }
        prices
            .notTrading(currency)
            .forEach(
                exchange ->
                    out.println(
                        "  Warning: "
                            + exchange.id()
                            + " does not trade "
                            + currency
                            + ", and is left out of the majority"));
      }
    }
    return passes;
  }
}
