package dev.confirmd.store.failover;

/**
 * One line of a PostgreSQL database's history. Replicas share their primary's system identifier,
 * and each promotion starts a timeline with a higher number.
 */
public record Timeline(long system, long number) {
  /** Stands for the timeline of a server that does not show it. */
  public static final Timeline UNKNOWN = new Timeline(0, 0);

  /**
   * How many timelines this one is ahead of the other. It is 0 if they belong to different systems.
   */
  long stepsAfter(Timeline other) {
    return system == other.system ? number - other.number : 0;
  }

  @Override
  public String toString() {
    return equals(UNKNOWN)
        ? "a server that does not show its timeline"
        : "timeline " + number + " of the system " + system;
  }
}
