package dev.confirmd.engine.step;

import dev.confirmd.ledger.event.CommittedEvent;
import dev.confirmd.ledger.payment.Payment;
import java.util.List;

/**
 * What a step committed.
 *
 * @param turnedSafe the payments that it released
 */
public record StepResult(
    boolean committed, List<CommittedEvent> events, List<Payment> turnedSafe, boolean newTip) {}
