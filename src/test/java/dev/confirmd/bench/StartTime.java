package dev.confirmd.bench;

import static org.assertj.core.api.Assertions.assertThat;

import dev.confirmd.testing.Core;
import dev.confirmd.testing.Programs;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * From the launch to being in sync with a node that has no news, and to the answer of {@code risk}.
 */
final class StartTime {
  private static final int ROUNDS = 5;

  private StartTime() {}

  static void run(Lab lab) throws IOException {
    try (Core core = lab.node()) {
      for (int scripts : List.of(Lab.FEW, Lab.MANY)) {
        Path folder = lab.daemon(scripts);
        List<Double> seconds = new ArrayList<>();
        for (int round = 0; round <= ROUNDS; round++) {
          try (Launched daemon = new Launched(folder, Lab.settings(core.address(), scripts))) {
            seconds.add(daemon.secondsUntil("In sync"));
          }
        }
        // The first start had the chain to read.
        lab.report(
            "Start to ready with %,d scripts: %.2f s",
            scripts, Lab.median(seconds.subList(1, ROUNDS + 1)));
      }
    }
    List<Double> millis = new ArrayList<>();
    for (int round = 0; round < 2 * ROUNDS; round++) {
      long start = System.nanoTime();
      assertThat(Programs.run("", Launched.LAUNCHER, "risk", "-z", 3, "-q", 0.1, "-t", "25m"))
          .contains("0.834%");
      millis.add(Lab.millisSince(start));
    }
    lab.report("The risk command: %.0f ms", Lab.median(millis));
  }
}
