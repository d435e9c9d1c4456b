package dev.confirmd.store.failover;

import dev.confirmd.store.tables.StoreSize;

/**
 * The newest state of the database that an instance has seen.
 *
 * @param newest the newest timeline, even if no leader has yet written on it
 * @param dataTimeline the timeline on which {@code restores} and {@code size} were written
 * @param lossFound whether the database has been found to hold less than this, and no restore has
 *     followed yet
 */
record Seen(
    long dataId,
    Timeline newest,
    Timeline dataTimeline,
    int restores,
    StoreSize size,
    boolean lossFound) {
  Seen withNewest(Timeline timeline) {
    return new Seen(dataId, timeline, dataTimeline, restores, size, lossFound);
  }

  Seen withSize(StoreSize newSize) {
    return new Seen(dataId, newest, dataTimeline, restores, newSize, lossFound);
  }

  Seen withLossFound() {
    return new Seen(dataId, newest, dataTimeline, restores, size, true);
  }
}
