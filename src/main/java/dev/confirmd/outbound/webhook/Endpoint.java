package dev.confirmd.outbound.webhook;

import dev.confirmd.ledger.event.StoredEvent;
import java.net.URI;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.Map;

/** Somewhere that events are posted to, in a form of its own. */
public interface Endpoint {
  /** One signed request, with a JSON body. */
  record Post(URI url, Map<String, String> headers, String body) {}

  String id();

  /** Those that vouch for its certificate; none for the system's. */
  List<X509Certificate> authorities();

  /** Is called on the dispatcher's thread, just before each attempt. */
  Post prepare(StoredEvent event);

  /** Is called on the same thread, after an attempt that was not delivered. */
  default void failed(StoredEvent event) {}
}
