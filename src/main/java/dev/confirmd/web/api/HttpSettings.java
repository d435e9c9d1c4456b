package dev.confirmd.web.api;

import dev.confirmd.text.HostPort;
import dev.confirmd.text.Secret;
import org.jspecify.annotations.Nullable;

/**
 * Where to listen, and whom to answer.
 *
 * @param token null for the one in the data folder
 * @param readToken good for the routes that change nothing
 * @param metricsNeedToken whether they do on loopback too
 */
public record HttpSettings(
    HostPort listen, @Nullable Secret token, @Nullable Secret readToken, boolean metricsNeedToken) {
  public static final HostPort DEFAULT_LISTEN = new HostPort("127.0.0.1", 8377);

  public static HostPort parseListen(String text) {
    return HostPort.parse(text, DEFAULT_LISTEN.port());
  }
}
