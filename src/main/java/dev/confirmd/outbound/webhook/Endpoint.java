package dev.confirmd.outbound.webhook;

import dev.confirmd.ledger.event.StoredEvent;
import java.net.URI;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.Map;

/** A receiver of posted events, which chooses the format of its requests. */
public interface Endpoint {
  /** One signed request, with a JSON body. */
  record Post(URI url, Map<String, String> headers, String body) {}

  String id();

  /** The CAs to trust for this endpoint; empty for the system's. */
  List<X509Certificate> authorities();

  /**
   * Builds the requests for each of these events. An event's requests are sent in order until one
   * fails. Called on the dispatcher's thread, just before the attempts.
   */
  List<List<Post>> prepare(List<StoredEvent> events);

  /** Called on the dispatcher's thread after failed attempts. */
  default void failed(List<StoredEvent> events) {}
}
