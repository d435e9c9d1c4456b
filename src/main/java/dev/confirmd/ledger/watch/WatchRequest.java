package dev.confirmd.ledger.watch;

/**
 * A watch as a user wrote it.
 *
 * @param confirmed whether it has a {@code first_address}, which alone settles doubts
 * @param indexFromExport whether its next index is the wallet's own count, which moves from one
 *     export to the next
 */
public record WatchRequest(Watch watch, boolean confirmed, boolean indexFromExport) {
  /** Whether it asks for this watch again. */
  public boolean repeats(Watch existing) {
    return existing.equals(indexFromExport ? watch.withNextIndex(existing.nextIndex()) : watch);
  }
}
