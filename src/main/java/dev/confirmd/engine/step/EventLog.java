package dev.confirmd.engine.step;

import dev.confirmd.ledger.event.CommittedEvent;
import dev.confirmd.ledger.event.Topic;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.slf4j.event.Level;

/** Logs each committed event. */
public final class EventLog implements StepListener {
  private static final Logger log = LoggerFactory.getLogger(EventLog.class);

  @Override
  public void stepped(StepResult result, Status status) {
    for (CommittedEvent event : result.events()) {
      log.atLevel(
              event.content().topic().urgency() > 0
                      && !event.content().topic().is(Topic.Trait.RESTATED)
                  ? Level.WARN
                  : Level.INFO)
          .addKeyValue("event", event.type().id())
          .addKeyValue("event_id", event.id())
          .addKeyValue("subject", event.subject())
          .log("{} {}", event.type().id(), event.content().logLine().get());
    }
  }
}
