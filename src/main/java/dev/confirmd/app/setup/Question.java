package dev.confirmd.app.setup;

import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What a first configuration depends on. */
public enum Question {
  NETWORK("Network"),
  WALLET("The wallet's export (a file, or one line of text)"),
  FIRST_ADDRESS("A receive address, as the wallet itself shows it"),
  NEXT_INDEX("How many addresses has the wallet given out? If unsure, guess high"),
  PROXY(null),
  PEER("The node's P2P address"),
  POLICY("Policy"),
  WEBHOOK("The URL at which to call your shop, or nothing for now"),
  STORE("The address of your shop, if it has a BTCPay plugin, or else nothing"),
  STORE_WEBHOOK(
      "The plugin's webhook URL, or nothing if it registers its own, as WooCommerce's does"),
  SHOP_NAME("Your shop's name, to give each invoice a checkout page, or nothing for now"),
  PUBLIC_URL("The URL at which customers will reach those pages"),
  CHECKOUT_LISTEN(null),
  CURRENCY(
      "Your currency, such as EUR, to take its price from three exchanges, or nothing for bitcoin alone"),
  NTFY("The URL of an ntfy topic, to hear of bad news on your phone, or nothing for now"),
  SLACK(null),
  SMTP(null),
  MAIL_USER(null),
  MAIL_PASSWORD(null),
  MAIL_FROM(null),
  MAIL_TO(null);

  private final @Nullable String prompt;

  Question(@Nullable String prompt) {
    this.prompt = prompt;
  }

  /** Its words on a terminal, or empty if it is not asked there. */
  public Optional<String> prompt() {
    return Optional.ofNullable(prompt);
  }

  /** Its name in a request, such as {@code first_address}. */
  public String key() {
    return name().toLowerCase(Locale.ROOT);
  }
}
