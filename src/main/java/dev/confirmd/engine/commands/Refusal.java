package dev.confirmd.engine.commands;

import dev.confirmd.text.Show;

/** A command cannot be carried out in the current state. Nothing was changed. */
public final class Refusal extends RuntimeException {
  /** Why a command was refused. Each API maps these to its own errors. */
  public enum Reason {
    NOT_FOUND,
    /** The command contradicts existing data. */
    CONFLICT,
    /** The command may succeed later, or on another instance. */
    UNAVAILABLE,
    /** The command is likely to succeed within seconds, so the caller may wait and retry. */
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
