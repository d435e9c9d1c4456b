package dev.confirmd.webhook;

import dev.confirmd.event.EventType;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Secret;
import java.net.URI;
import java.net.URISyntaxException;
import java.util.Base64;
import java.util.List;
import java.util.Locale;
import java.util.Set;

/**
 * A configured webhook.
 *
 * @param secrets each signs every request: the current one, and during a rotation the previous
 * @param events what it asked for
 */
public record Webhook(String id, URI url, List<Secret> secrets, Set<EventType> events) {
  /** A shell command that prints a new secret. */
  public static final String MAKE_SECRET = "echo whsec_$(openssl rand -base64 32)";

  private static final int MIN_KEY_BYTES = 16;

  /** Whoever takes good news also gets the event that takes it back. */
  public boolean takes(EventType type) {
    return events.contains(type) || type.takesBack().stream().anyMatch(events::contains);
  }

  /** Reads a Standard Webhooks secret. The error does not echo it. */
  public static Secret secret(String text) {
    try {
      if (text.startsWith("whsec_")
          && Base64.getDecoder().decode(text.substring("whsec_".length())).length
              >= MIN_KEY_BYTES) {
        return new Secret(text);
      }
    } catch (IllegalArgumentException notBase64) {
      throw badSecret();
    }
    throw badSecret();
  }

  private static BadInput badSecret() {
    return new BadInput(
        "a secret is whsec_ and then "
            + MIN_KEY_BYTES
            + " or more bytes in base64: make one with: "
            + MAKE_SECRET);
  }

  /** Reads where to send. The error does not echo it, because a URL may hold a token. */
  public static URI url(String text) {
    try {
      URI url = new URI(text);
      if (url.getRawUserInfo() != null) {
        throw new BadInput(
            "a user and password in the URL would not be sent: remove them, and check the signature instead");
      }
      if (url.getHost() == null && url.getRawAuthority() != null) {
        throw new BadInput(
            "the URL's host or port is not valid: a host has only letters, digits, dots and hyphens");
      }
      if (url.getHost() != null
          && url.getPort() <= 65535
          && ("http".equalsIgnoreCase(url.getScheme())
              || "https".equalsIgnoreCase(url.getScheme()))) {
        return url;
      }
      throw new BadInput(
          "this is not an http or https URL: write it like https://shop.example/hook");
    } catch (URISyntaxException e) {
      throw new BadInput(
          "this is not a URL ("
              + e.getReason().toLowerCase(Locale.ROOT)
              + "): write it like https://shop.example/hook");
    }
  }

  /** Leaves out the URL, which may hold a token. */
  @Override
  public String toString() {
    return id;
  }
}
