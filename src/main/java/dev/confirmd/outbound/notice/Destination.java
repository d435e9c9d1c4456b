package dev.confirmd.outbound.notice;

import dev.confirmd.outbound.http.Reply;
import java.time.Duration;

/** Where a notice's messages go. */
public interface Destination {
  Duration TIMEOUT = Duration.ofSeconds(15);

  /** The part of it that is safe to show. */
  String describe();

  /** Waits for the outcome. */
  Reply send(Message message);
}
