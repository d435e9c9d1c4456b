package dev.confirmd.web.btcpay;

import dev.confirmd.store.tables.PluginHook;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Secret;
import java.net.URI;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Decides which webhooks a store has: those in the configuration, and those that its plugin has
 * registered.
 *
 * @param shopUrl if given, every registered webhook must have the same scheme, host and port
 * @param authorities the CAs to trust for the shop; empty for the system's
 */
public record StoreHooks(
    String storeId,
    @Nullable URI shopUrl,
    List<X509Certificate> authorities,
    List<PluginHook> configured) {
  /** Parses the secret of a configured webhook. The error does not quote it. */
  public static Secret parseSecret(String text) {
    if (!text.matches("\\p{Graph}{16,200}")) {
      throw new BadInput(
          "a webhook's secret is 16 to 200 letters, digits and signs: make one with: openssl rand -hex 24");
    }
    return new Secret(text);
  }

  /**
   * Returns the store's webhooks. A configured one replaces a registered one at its URL, and
   * inherits that webhook's id and pending events. One that {@code shopUrl} no longer allows is
   * left out, so that the plugin registers again.
   *
   * @param registered those of every store
   */
  List<PluginHook> among(List<PluginHook> registered) {
    List<PluginHook> own =
        registered.stream().filter(hook -> hook.storeId().equals(storeId)).toList();
    return Stream.concat(
            configured.stream()
                .map(
                    hook ->
                        own.stream()
                            .filter(other -> other.url().equals(hook.url()))
                            .findFirst()
                            .map(other -> hook.withId(other.id()))
                            .orElse(hook)),
            own.stream().filter(hook -> !isConfigured(hook.url()) && mayCall(hook.url())))
        .toList();
  }

  List<PluginHook> activeAmong(List<PluginHook> registered) {
    return among(registered).stream().filter(PluginHook::enabled).toList();
  }

  boolean isConfigured(URI url) {
    return configured.stream().anyMatch(hook -> hook.url().equals(url));
  }

  boolean mayCall(URI url) {
    return shopUrl == null || origin(url).equals(origin(shopUrl));
  }

  private static String origin(URI url) {
    return (url.getScheme() + "://" + url.getRawAuthority())
        .toLowerCase(Locale.ROOT)
        .replaceFirst("^(https://.*):443$|^(http://.*):80$", "$1$2");
  }

  /** Returns a warning if the store has no active webhook. */
  public Optional<String> warningAbout(List<PluginHook> registered) {
    return activeAmong(registered).isEmpty()
        ? Optional.of(
            "The store "
                + storeId
                + " has no webhook, so its shop hears of no payment. Save the plugin's settings again, or give the store webhooks in the configuration")
        : Optional.empty();
  }
}
