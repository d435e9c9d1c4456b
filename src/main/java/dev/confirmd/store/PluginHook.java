package dev.confirmd.store;

import dev.confirmd.text.Secret;
import java.net.URI;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * A webhook that a shop's plugin has registered.
 *
 * @param redelivers as it asked. Failures are tried again either way.
 * @param events by BTCPay's names; null for all
 */
public record PluginHook(
    String id,
    String storeId,
    URI url,
    Secret secret,
    boolean enabled,
    boolean redelivers,
    @Nullable List<String> events) {}
