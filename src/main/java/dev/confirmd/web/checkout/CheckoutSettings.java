package dev.confirmd.web.checkout;

import dev.confirmd.text.BadInput;
import dev.confirmd.text.HostPort;
import dev.confirmd.text.Parse;
import java.net.URI;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Where the checkout listens, and what it shows of the shop.
 *
 * @param publicUrl where customers reach it; null if that is where it listens
 */
public record CheckoutSettings(HostPort listen, @Nullable URI publicUrl, Branding shop) {
  public static final HostPort DEFAULT_LISTEN = new HostPort("127.0.0.1", 8378);
  static final String PAGES = "/i/";

  public static HostPort parseListen(String text) {
    return HostPort.parse(text, DEFAULT_LISTEN.port());
  }

  public static URI parsePublicUrl(String text) {
    URI url = Parse.link(text);
    if (url.getRawQuery() != null || url.getRawFragment() != null) {
      throw new BadInput("this URL has a ? or a #: write it like https://pay.shop.example");
    }
    return url;
  }

  /** The URL prefix of checkout pages, to which an invoice's token is appended. */
  public String pages() {
    return Objects.toString(publicUrl, "http://" + listen).replaceFirst("/+$", "") + PAGES;
  }

  /** Returns a copy with the actual address, for when the system has chosen the port. */
  public CheckoutSettings listeningOn(HostPort address) {
    return new CheckoutSettings(address, publicUrl, shop);
  }
}
