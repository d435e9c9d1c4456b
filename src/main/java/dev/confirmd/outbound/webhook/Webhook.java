package dev.confirmd.outbound.webhook;

import static java.util.stream.Collectors.joining;

import com.standardwebhooks.exceptions.EmptyWebhookSecretException;
import com.standardwebhooks.exceptions.WebhookSigningException;
import dev.confirmd.ledger.event.EventType;
import dev.confirmd.ledger.event.Recipient;
import dev.confirmd.ledger.event.StoredEvent;
import dev.confirmd.ledger.event.Topic;
import dev.confirmd.text.BadInput;
import dev.confirmd.text.Secret;
import java.net.URI;
import java.security.cert.X509Certificate;
import java.time.Clock;
import java.time.Instant;
import java.util.Base64;
import java.util.EnumSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * A configured webhook.
 *
 * @param secrets the current secret and, during a rotation, the previous one. Every request is
 *     signed with each.
 * @param events the event types that it subscribes to
 * @param authorities the CAs to trust; empty for the system's
 */
public record Webhook(
    String id,
    URI url,
    List<Secret> secrets,
    Set<EventType> events,
    List<X509Certificate> authorities)
    implements Recipient, Endpoint {
  /** A shell command that prints a new secret. */
  public static final String MAKE_SECRET = "echo whsec_$(openssl rand -base64 32)";

  /** The events that a webhook takes by default. */
  public static final List<EventType> USUAL_EVENTS =
      List.copyOf(
          EnumSet.complementOf(
              EnumSet.of(
                  EventType.DELIVERY_STALLED,
                  EventType.DELIVERY_FAILED,
                  EventType.WATCH_GAP_LIMIT,
                  EventType.NODE_DIVERGED,
                  EventType.NODE_REJOINED,
                  EventType.DATABASE_ROLLED_BACK,
                  EventType.INVOICE_ATTENTION,
                  EventType.INVOICE_OVERDUE,
                  EventType.INVOICE_TIMELY)));

  private static final int MIN_KEY_BYTES = 16;

  /** The minimum key length in the Standard Webhooks specification. */
  private static final int ADVISED_KEY_BYTES = 24;

  public Webhook(String id, URI url, List<Secret> secrets, Set<EventType> events) {
    this(id, url, secrets, events, List.of());
  }

  /** The part of its URL that is safe to show. */
  public String host() {
    return url.getAuthority().replaceFirst(":\\d+$", "");
  }

  public List<String> warnings() {
    return secrets.stream().anyMatch(secret -> keyBytes(secret.reveal()) < ADVISED_KEY_BYTES)
        ? List.of(
            "A secret has under "
                + ADVISED_KEY_BYTES
                + " bytes, which some receivers refuse. Make a new one with: "
                + MAKE_SECRET)
        : List.of();
  }

  private static int keyBytes(String secret) {
    return Base64.getDecoder().decode(secret.substring("whsec_".length())).length;
  }

  public boolean takes(EventType type) {
    return type.goesTo(events);
  }

  @Override
  public boolean takes(Topic topic) {
    return takes(topic.type());
  }

  @Override
  public List<List<Post>> prepare(List<StoredEvent> events) {
    return events.stream()
        .map(event -> List.of(signed(event.id(), event.abridged().text())))
        .toList();
  }

  /** Builds a request that is signed according to Standard Webhooks 1.0. */
  Post signed(String eventId, String body) {
    // The receiver compares the timestamp with its own clock, so use the system clock and not
    // the chain clock.
    Instant now = Clock.systemUTC().instant();
    return new Post(
        url,
        Map.of(
            "webhook-id",
            eventId,
            "webhook-timestamp",
            Long.toString(now.getEpochSecond()),
            "webhook-signature",
            secrets.stream().map(secret -> sign(secret, eventId, now, body)).collect(joining(" "))),
        body);
  }

  private static String sign(Secret secret, String id, Instant now, String body) {
    try {
      return new com.standardwebhooks.Webhook(secret.reveal()).sign(id, now.getEpochSecond(), body);
    } catch (EmptyWebhookSecretException | WebhookSigningException e) {
      throw new IllegalStateException("cannot sign a webhook", e);
    }
  }

  /** Reads a Standard Webhooks secret. The error does not echo it. */
  public static Secret secret(String text) {
    try {
      if (text.startsWith("whsec_") && keyBytes(text) >= MIN_KEY_BYTES) {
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

  /** Leaves out the URL, which may hold a token. */
  @Override
  public String toString() {
    return id;
  }
}
