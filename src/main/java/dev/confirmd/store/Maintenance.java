package dev.confirmd.store;

/** What an engine may need done for it. A server looks after itself. */
interface Maintenance {
  Maintenance NONE = new Maintenance() {};

  /** Nothing is waiting just now. */
  default void tidy() {}

  /** A step with a great many events is about to be written, or has been. */
  default void largeStep(boolean begins) {}

  /**
   * More assignments for an event's row that shrinks, so that the room it took can be used again.
   */
  default String afterShrinking() {
    return "";
  }
}
