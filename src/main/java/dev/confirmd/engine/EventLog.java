package dev.confirmd.engine;

import dev.confirmd.event.CommittedEvent;
import dev.confirmd.event.EventType;
import dev.confirmd.status.Status;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;

/** Logs each committed event. */
public final class EventLog implements StepListener {
  private static final Logger log = LoggerFactory.getLogger(EventLog.class);

  @Override
  public void stepped(StepResult result, Status status) {
    for (CommittedEvent event : result.events()) {
      log.atLevel(levelOf(event.type()))
          .addKeyValue("event", event.type().id())
          .addKeyValue("event_id", event.id())
          .addKeyValue("subject", event.subject())
          .log("{} {}", event.type().id(), event.content().logLine().get());
    }
  }

  private static Level levelOf(EventType type) {
    return switch (type) {
      case PAYMENT_REORGED,
          PAYMENT_REVOKED,
          PAYMENT_DOUBLE_SPENT,
          PAYMENT_DROPPED,
          INVOICE_REVOKED,
          INVOICE_REOPENED,
          NODE_LOST ->
          Level.WARN;
      default -> Level.INFO;
    };
  }
}
