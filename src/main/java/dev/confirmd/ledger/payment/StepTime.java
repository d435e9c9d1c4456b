package dev.confirmd.ledger.payment;

import java.time.Instant;

/**
 * The time of a step, and how sure we are of having seen everything that happened before it.
 *
 * @param inSyncSince the start of the present period in sync. Earlier blocks and transactions may
 *     not have reached the node yet.
 * @param caughtUpThrough the time up to which that earlier activity is nevertheless taken to have
 *     been seen
 */
public record StepTime(Instant now, boolean inSync, Instant inSyncSince, Instant caughtUpThrough) {
  /** Whether the deadline has passed, and any transaction that met it has had time to reach us. */
  public boolean hasPassed(Instant deadline) {
    return inSync
        && !deadline.isAfter(now)
        && (deadline.isAfter(inSyncSince) || !deadline.isAfter(caughtUpThrough));
  }
}
