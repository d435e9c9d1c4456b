package dev.confirmd.store;

/**
 * How much a database holds. It only grows, so one that holds less than it did has been restored.
 */
public record Extent(long lastSequence, long invoices) {
  public static final Extent NONE = new Extent(0, 0);

  public Extent max(Extent other) {
    return new Extent(
        Math.max(lastSequence, other.lastSequence), Math.max(invoices, other.invoices));
  }
}
