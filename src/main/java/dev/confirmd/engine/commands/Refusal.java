package dev.confirmd.engine.commands;

import dev.confirmd.text.Show;

/** A command that cannot be met as things stand. It has changed nothing. */
public final class Refusal extends RuntimeException {
  /** Why. Each API has its own way to say these. */
  public enum Reason {
    NOT_FOUND,
    /** It is at odds with what exists. */
    CONFLICT,
    /** It may work in a moment, or at another instance. */
    UNAVAILABLE,
    /** It is likely to work within seconds, so the caller may wait and try again. */
    CATCHING_UP
  }

  private final Reason reason;

  private Refusal(Reason reason, String detail) {
    super(detail, null, false, false);
    this.reason = reason;
  }

  public Reason reason() {
    return reason;
  }

  public static Refusal noSuch(String what, String id) {
    return new Refusal(Reason.NOT_FOUND, "No " + what + " has the id " + Show.quoted(id) + ".");
  }

  public static Refusal conflict(String detail) {
    return new Refusal(Reason.CONFLICT, detail);
  }

  public static Refusal unavailable(String detail) {
    return new Refusal(Reason.UNAVAILABLE, detail);
  }

  static Refusal catchingUp(String detail) {
    return new Refusal(Reason.CATCHING_UP, detail);
  }
}
