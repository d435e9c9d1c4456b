package dev.confirmd.ledger.watch;

/**
 * A watch as a user wrote it.
 *
 * @param confirmed whether it has a {@code first_address}, the only thing that resolves doubts
 *     about its descriptor
 * @param indexFromExport whether its next index comes from the export or the {@code first_address},
 *     which move on as the wallet is used
 */
public record WatchRequest(Watch watch, boolean confirmed, boolean indexFromExport) {
  /**
   * Whether this request describes the existing watch. A next index that came from an export is
   * ignored.
   */
  public boolean repeats(Watch existing) {
    return existing.equals(indexFromExport ? watch.withNextIndex(existing.nextIndex()) : watch);
  }
}
