package dev.confirmd.web.btcpay;

import com.google.common.base.CharMatcher;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Parse;
import dev.confirmd.text.Secret;
import dev.confirmd.text.Show;
import java.util.List;

/**
 * What BTCPay calls a store: one shop's key, and the wallet and policy of its invoices.
 *
 * @param currency that of an invoice which names none
 * @param apiVersion the major version of BTCPay Server that the store's plugin expects
 */
public record PluginStore(
    String id,
    String watchId,
    Secret key,
    String policy,
    List<Permission> permissions,
    String currency,
    int apiVersion,
    StoreHooks hooks) {
  public static final String DEFAULT_CURRENCY = "BTC";
  public static final int NEWEST_API = 2;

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
}
