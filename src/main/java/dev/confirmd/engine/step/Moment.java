package dev.confirmd.engine.step;

import dev.confirmd.ledger.payment.StepTime;
import java.time.Instant;

/**
 * What a step has read from the clocks and from the state of the sync.
 *
 * @param time the chain's time, as the ledgers need it
 * @param realNow the time on the clock that times peers and retries
 * @param inSyncUntil the real time at which the daemon stops counting as in sync, unless a peer
 *     answers again
 * @param batchIsDue whether the progress of a catch-up or rescan is due to be stored
 * @param settles whether the step judges the payments; false in the middle of a reorganisation and
 *     between the batches of a catch-up
 */
record Moment(
    StepTime time, Instant realNow, Instant inSyncUntil, boolean batchIsDue, boolean settles) {
  Instant now() {
    return time.now();
  }

  boolean inSync() {
    return time.inSync();
  }
}
