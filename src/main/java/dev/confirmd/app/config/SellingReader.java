package dev.confirmd.app.config;

import dev.confirmd.ledger.invoice.Amount;
import dev.confirmd.outbound.http.OutboundUrl;
import dev.confirmd.outbound.price.Exchange;
import dev.confirmd.outbound.price.PriceSettings;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Parse;
import dev.confirmd.web.checkout.Branding;
import dev.confirmd.web.checkout.CheckoutSettings;
import java.math.BigDecimal;
import java.net.URI;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;
import org.snakeyaml.engine.v2.nodes.ScalarNode;

/** Reads the {@code checkout} and {@code prices} sections. */
final class SellingReader {
  private SellingReader() {}

  static @Nullable CheckoutSettings checkout(Section top) {
    Optional<Value> value = top.value("checkout");
    Section checkout = Section.of(value, "listen", "public_url", "name", "contact", "logo_file");
    return value.isEmpty()
        ? null
        : new CheckoutSettings(
            checkout
                .get("listen", CheckoutSettings::parseListen)
                .orElse(CheckoutSettings.DEFAULT_LISTEN),
            checkout.get("public_url", CheckoutSettings::parsePublicUrl).orElse(null),
            new Branding(
                checkout
                    .get("name", Branding::parseName)
                    .filter(name -> !name.isEmpty())
                    .orElse(null),
                checkout.get("contact", Branding::parseContact).orElse(null),
                checkout
                    .value("logo_file")
                    .map(file -> file.bytes(Branding.Logo.MAX_BYTES, Branding.Logo::of))
                    .orElse(null)));
  }

  static PriceSettings prices(Section top) {
    Section prices = Section.of(top.value("prices"), "sources", "fixed", "currency");
    Map<Exchange, PriceSettings.Source> sources = new LinkedHashMap<>();
    for (Value item : prices.items("sources")) {
      PriceSettings.Source source = source(item);
      if (sources.put(source.exchange(), source) != null) {
        throw item.fault(
            source.exchange().id() + " is listed twice, and would count twice: keep one");
      }
    }
    Map<String, BigDecimal> fixed = new TreeMap<>();
    for (Value.Entry entry : prices.value("fixed").map(Value::entries).orElse(Map.of()).values()) {
      String currency = entry.key().as(Parse::currency);
      if (Amount.isBitcoin(currency) || fixed.containsKey(currency)) {
        throw entry.key().fault(currency + " has its price already: take this one out");
      }
      fixed.put(
          currency,
          entry.value().as(text -> Amount.parse(text, currency).value().stripTrailingZeros()));
    }
    return new PriceSettings(
        List.copyOf(sources.values()), fixed, prices.get("currency", Parse::currency).orElse(null));
  }

  private static PriceSettings.Source source(Value item) {
    if (item.node() instanceof ScalarNode) {
      Exchange exchange = item.as(SellingReader::exchange);
      return new PriceSettings.Source(exchange, exchange.origin());
    }
    Section source = Section.of(Optional.of(item), "name", "url");
    Exchange exchange =
        source
            .get("name", SellingReader::exchange)
            .orElseThrow(
                () -> item.fault("this source has no name: say whose form its answers have"));
    return new PriceSettings.Source(
        exchange, source.get("url", SellingReader::origin).orElse(exchange.origin()));
  }

  private static Exchange exchange(String text) {
    return Parse.choice(text, Exchange.values());
  }

  private static URI origin(String text) {
    URI url = OutboundUrl.parse(text);
    if (url.getRawQuery() != null) {
      throw new BadInput(
          "this takes the place of the origin alone: write it like http://127.0.0.1:9001");
    }
    return url;
  }
}
