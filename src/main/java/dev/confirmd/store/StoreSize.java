package dev.confirmd.store;

/**
 * How much a database holds. It only grows, so one that holds less than it did has been restored.
 */
public record StoreSize(long lastSequence, long invoices) {
  public static final StoreSize NONE = new StoreSize(0, 0);

  public StoreSize max(StoreSize other) {
    return new StoreSize(
        Math.max(lastSequence, other.lastSequence), Math.max(invoices, other.invoices));
  }
}
