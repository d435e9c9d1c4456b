package dev.confirmd.ledger.event;

import java.time.Instant;

/** An event just after its commit: what the step made, and what the store added. */
public record CommittedEvent(long sequence, String id, Instant timestamp, NewEvent content) {
  public EventType type() {
    return content.type();
  }

  public String subject() {
    return content.subject();
  }
}
