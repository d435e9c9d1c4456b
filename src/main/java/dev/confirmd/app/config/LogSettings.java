package dev.confirmd.app.config;

/** How much is logged, and in what form. */
public record LogSettings(Level level, Format format) {
  public static final LogSettings DEFAULTS = new LogSettings(Level.INFO, Format.TEXT);

  /** The lowest severity that is logged. */
  public enum Level {
    DEBUG,
    INFO,
    WARN,
    ERROR
  }

  /** For people, or for programs. */
  public enum Format {
    TEXT,
    JSON
  }
}
