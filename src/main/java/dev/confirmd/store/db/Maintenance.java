package dev.confirmd.store.db;

/** The upkeep that SQLite needs from its user. A PostgreSQL server needs none. */
public interface Maintenance {
  Maintenance NONE = new Maintenance() {};

  /** Does deferred work, at a moment when no step is waiting. */
  default void tidy() {}

  /** Is called before and after a step with a great many events is written. */
  default void largeStep(boolean begins) {}

  /**
   * Extra SQL assignments for an UPDATE that shrinks an event's row, so that the freed space can be
   * reused.
   */
  default String afterShrinking() {
    return "";
  }
}
