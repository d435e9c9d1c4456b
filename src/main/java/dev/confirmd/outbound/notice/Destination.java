package dev.confirmd.outbound.notice;

import dev.confirmd.outbound.http.Reply;
import java.time.Duration;

/** Where a notice's messages go. */
public interface Destination {
  Duration TIMEOUT = Duration.ofSeconds(15);

  /** Describes the destination without revealing any secret. */
  String describe();

  /** Sends the message, and blocks until the outcome is known. */
  Reply send(Message message);
}
