package dev.confirmd.store.tables;

import dev.confirmd.ledger.watch.WatchIndex;

/**
 * How much a database holds. It only grows, so a database that holds less than it did has lost
 * data.
 *
 * @param addresses how many deposit addresses have been given out
 * @param skips how many skips of addresses all restores together have asked for
 * @param commits how many steps and commands have been committed
 */
public record StoreSize(
    long lastSequence, long invoices, long addresses, long skips, long commits) {
  public static final StoreSize NONE = new StoreSize(0, 0, 0, 0, 0);

  public boolean lacksAnyOf(StoreSize earlier) {
    return lastSequence < earlier.lastSequence
        || invoices < earlier.invoices
        || addresses < earlier.addresses
        || skips < earlier.skips
        || commits < earlier.commits;
  }

  /**
   * How many addresses have been given out or skipped. Data with a lower figure than its past would
   * give some of them out again.
   */
  public long usedAddresses() {
    return invoices + addresses + skips * WatchIndex.LEAST_SKIP;
  }
}
