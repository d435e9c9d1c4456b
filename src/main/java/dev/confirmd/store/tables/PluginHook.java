package dev.confirmd.store.tables;

import dev.confirmd.text.Secret;
import java.net.URI;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A webhook of a shop's plugin.
 *
 * @param redelivers what the plugin asked for, which is only shown back to it. Failures are retried
 *     either way.
 * @param events by BTCPay's names; null for all
 */
public record PluginHook(
    String id,
    String storeId,
    URI url,
    Secret secret,
    boolean enabled,
    boolean redelivers,
    @Nullable List<String> events) {
  public PluginHook withId(String other) {
    return new PluginHook(other, storeId, url, secret, enabled, redelivers, events);
  }
}
