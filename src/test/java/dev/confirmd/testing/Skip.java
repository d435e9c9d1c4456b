package dev.confirmd.testing;

import org.junit.jupiter.api.Assumptions;

/** Skips a test, and says why where it will be seen. Maven's own summary gives only a count. */
public final class Skip {
  private Skip() {}

  public static void because(String reason) {
    System.err.println("SKIPPED: " + reason);
    Assumptions.abort(reason);
  }
}
