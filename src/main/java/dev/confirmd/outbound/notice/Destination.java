package dev.confirmd.outbound.notice;

import dev.confirmd.outbound.http.Reply;
import java.time.Duration;
import java.util.List;

/** Where a notice's messages go. */
public interface Destination {
  Duration TIMEOUT = Duration.ofSeconds(15);

  /** Describes the destination without revealing any secret. */
  String describe();

  /** Sends the message, and blocks until the outcome is known. */
  Reply send(Message message);

  /**
   * The readers who may take or refuse a message apart from each other, such as the mailboxes of a
   * mail.
   */
  default List<Destination> readers() {
    return List.of(this);
  }
}
