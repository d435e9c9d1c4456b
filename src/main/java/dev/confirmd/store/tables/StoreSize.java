package dev.confirmd.store.tables;

/**
 * How much a database holds. It only grows, so a database that holds less than it did has lost
 * data.
 *
 * @param addresses how many deposit addresses have been given out
 * @param commits how many steps and commands have been committed
 */
public record StoreSize(long lastSequence, long invoices, long addresses, long commits) {
  public static final StoreSize NONE = new StoreSize(0, 0, 0, 0);

  public boolean lacksAnyOf(StoreSize earlier) {
    return lastSequence < earlier.lastSequence
        || invoices < earlier.invoices
        || addresses < earlier.addresses
        || commits < earlier.commits;
  }
}
