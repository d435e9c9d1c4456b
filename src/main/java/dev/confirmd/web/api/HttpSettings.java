package dev.confirmd.web.api;

import dev.confirmd.text.HostPort;
import dev.confirmd.text.Secret;
import org.jspecify.annotations.Nullable;

/**
 * The settings of the operator's listener.
 *
 * @param token the full API token; null to use the token in the data folder
 * @param readToken a token for the routes that change nothing
 * @param metricsNeedToken whether /metrics needs a token even on loopback
 */
public record HttpSettings(
    HostPort listen, @Nullable Secret token, @Nullable Secret readToken, boolean metricsNeedToken) {
  public static final HostPort DEFAULT_LISTEN = new HostPort("127.0.0.1", 8377);

  public static HostPort parseListen(String text) {
    return HostPort.parse(text, DEFAULT_LISTEN.port());
  }
}
