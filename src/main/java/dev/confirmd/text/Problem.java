package dev.confirmd.text;

/**
 * A problem to show to the operator, in plain words.
 *
 * @param key identifies the problem, and stays the same while the figures in its text change
 */
public record Problem(String key, String text, Kind kind) {
  /** How much of an operator's attention it deserves. */
  public enum Kind {
    FAULT,
    /** A remark on a setting that may be intentional, and that blocks no verdict. */
    ADVICE,
    /** The progress of a catch-up. */
    PROGRESS,
    /** The progress of background work, which does not affect readiness. */
    BACKGROUND,
    /** A condition that is normal if it is brief. */
    PASSING
  }

  public static Problem fault(String text) {
    return new Problem(text, text, Kind.FAULT);
  }

  public static Problem advice(String text) {
    return new Problem(text, text, Kind.ADVICE);
  }

  public static Problem passing(String text) {
    return new Problem(text, text, Kind.PASSING);
  }
}
