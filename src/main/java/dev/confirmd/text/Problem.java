package dev.confirmd.text;

/**
 * Something in the way, in plain words.
 *
 * @param key the same while the problem is, even as the figures in its text move on
 */
public record Problem(String key, String text, Kind kind) {
  /** How much of an operator's attention it deserves. */
  public enum Kind {
    FAULT,
    /** Of a setting that may be meant, and stops no verdict. */
    ADVICE,
    /** Of a catch-up. */
    PROGRESS,
    /** The progress of work that keeps nothing from being ready. */
    BACKGROUND,
    /** Normal for a moment. */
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
