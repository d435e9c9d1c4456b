package dev.confirmd.ledger.payment;

import java.time.Instant;

/**
 * The time of a step, and how far we can vouch that nothing before it has escaped us.
 *
 * @param inSyncSince the start of the present period in sync. What happened before may have yet to
 *     reach the node.
 * @param caughtUpThrough until when that earlier time is accounted for all the same
 */
public record StepTime(Instant now, boolean inSync, Instant inSyncSince, Instant caughtUpThrough) {
  /** Whether the deadline is over, and all that met it has had its chance to show. */
  public boolean hasPassed(Instant deadline) {
    return inSync
        && !deadline.isAfter(now)
        && (deadline.isAfter(inSyncSince) || !deadline.isAfter(caughtUpThrough));
  }
}
