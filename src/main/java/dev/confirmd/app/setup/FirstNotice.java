package dev.confirmd.app.setup;

import dev.confirmd.outbound.notice.Destination;
import java.util.Map;

/**
 * The notice of a first configuration.
 *
 * @param keys its keys in the file, in order
 */
public record FirstNotice(Destination destination, Map<String, String> keys) {
  /** Its id, which is the name of its kind. */
  String id() {
    return keys.keySet().iterator().next();
  }

  @Override
  public String toString() {
    return id();
  }
}
