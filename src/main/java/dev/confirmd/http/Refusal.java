package dev.confirmd.http;

import dev.confirmd.text.Show;

/**
 * A request that cannot be met as things stand. It is answered with an RFC 9457 problem document.
 */
public final class Refusal extends RuntimeException {
  final int status;

  /** Whether it is likely to be over within seconds, so that the request may wait. */
  final boolean brief;

  Refusal(int status, String detail) {
    this(status, detail, false);
  }

  private Refusal(int status, String detail, boolean brief) {
    super(detail, null, false, false);
    this.status = status;
    this.brief = brief;
  }

  /** For what waits on a catch-up. */
  public static Refusal notYet(String detail) {
    return new Refusal(503, detail, true);
  }

  public static Refusal noSuch(String what, String id) {
    return new Refusal(404, "No " + what + " has the id " + Show.quoted(id) + ".");
  }

  /** For what may work in a moment, or at another instance. */
  public static Refusal unavailable(String detail) {
    return new Refusal(503, detail);
  }

  public static Refusal clash(String detail) {
    return new Refusal(409, detail);
  }
}
