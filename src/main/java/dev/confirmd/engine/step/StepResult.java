package dev.confirmd.engine.step;

import dev.confirmd.ledger.event.CommittedEvent;
import dev.confirmd.ledger.payment.Payment;
import java.util.List;
import java.util.stream.Stream;

/**
 * What a step committed.
 *
 * @param turnedSafe the payments that it released
 */
public record StepResult(List<CommittedEvent> events, List<Payment> turnedSafe, boolean newTip) {
  static final StepResult NOTHING = new StepResult(List.of(), List.of(), false);

  /** With more events that were committed after these. */
  StepResult then(List<CommittedEvent> later) {
    return later.isEmpty()
        ? this
        : new StepResult(
            Stream.concat(events.stream(), later.stream()).toList(), turnedSafe, newTip);
  }
}
