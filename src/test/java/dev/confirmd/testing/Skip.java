package dev.confirmd.testing;

import org.junit.jupiter.api.Assumptions;

/** Skips a test with a reason, which {@link RunSummary} repeats at the end of the run. */
public final class Skip {
  private Skip() {}

  public static void because(String reason) {
    System.err.println("SKIPPED: " + reason);
    Assumptions.abort(reason);
  }
}
