package dev.confirmd.store.failover;

/**
 * One line of a PostgreSQL database's history. Replicas share their primary's system identifier,
 * and each promotion starts a timeline with a higher number.
 */
public record Timeline(long system, long number) {
  /**
   * How many timelines this one is ahead of the other. It is 0 if they belong to different systems.
   */
  long stepsAfter(Timeline other) {
    return system == other.system ? number - other.number : 0;
  }

  @Override
  public String toString() {
    return "timeline " + number + " of the system " + system;
  }
}
