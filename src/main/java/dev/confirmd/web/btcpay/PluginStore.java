package dev.confirmd.web.btcpay;

import com.google.common.base.CharMatcher;
import dev.confirmd.store.tables.PluginHook;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Parse;
import dev.confirmd.text.Secret;
import dev.confirmd.text.Show;
import java.net.URI;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * What BTCPay calls a store: one shop's key, and the wallet and policy of its invoices.
 *
 * @param shopUrl if given, every webhook must have the same scheme, host and port
 * @param authorities the CAs to trust for the shop; empty for the system's
 */
public record PluginStore(
    String id,
    String watchId,
    Secret key,
    String policy,
    List<Permission> permissions,
    @Nullable URI shopUrl,
    List<X509Certificate> authorities) {
  public static String parseId(String text) {
    if (!CharMatcher.ascii().matchesAllOf(Parse.id(text))) {
      throw new BadInput(Show.quoted(text) + " cannot be a store's id: keep to ASCII");
    }
    return text;
  }

  /** Parses a store's API key. The error does not quote it. */
  public static Secret parseKey(String text) {
    if (!text.matches("[\\w-]{16,}")) {
      throw new BadInput(
          "a store's key is 16 or more letters, digits, hyphens and underscores: make one with: openssl rand -hex 24");
    }
    return new Secret(text);
  }

  boolean may(Permission needed) {
    return permissions.stream().anyMatch(held -> held.includes(needed));
  }

  boolean mayCall(URI url) {
    return shopUrl == null || origin(url).equals(origin(shopUrl));
  }

  private static String origin(URI url) {
    return (url.getScheme() + "://" + url.getRawAuthority())
        .toLowerCase(Locale.ROOT)
        .replaceFirst("^(https://.*):443$|^(http://.*):80$", "$1$2");
  }

  /** Returns this store's webhooks that are enabled and that {@code shopUrl} allows. */
  List<PluginHook> activeAmong(List<PluginHook> hooks) {
    return hooks.stream()
        .filter(hook -> hook.storeId().equals(id) && hook.enabled() && mayCall(hook.url()))
        .toList();
  }

  /** Returns a warning if the store has no active webhook. */
  public Optional<String> warningAbout(List<PluginHook> hooks) {
    return activeAmong(hooks).isEmpty()
        ? Optional.of(
            "The store "
                + id
                + " has no webhook, so its shop hears of no payment. Save the plugin's settings again")
        : Optional.empty();
  }
}
