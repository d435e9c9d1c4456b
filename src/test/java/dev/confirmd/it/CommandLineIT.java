package dev.confirmd.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import dev.confirmd.app.demo.LoopbackNode;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.regtest.NodeChain;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Configs;
import dev.confirmd.testing.Jar;
import dev.confirmd.testing.Paper;
import dev.confirmd.testing.Ports;
import dev.confirmd.testing.Wait;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CommandLineIT {
  @TempDir Path folder;

  private void assertRefused(Jar jar, String... words) throws IOException {
    try (jar) {
      assertThat(jar.exitCode()).isEqualTo(2);
      assertThat(jar.log()).hasLineCount(1).contains(words);
      assertThat(jar.out()).isEmpty();
    }
  }

  @Test
  void theDemoTellsItsStoryWithTrueFiguresAndLeavesNothing() throws IOException {
    try (Jar demo = Jar.start(folder, "demo")) {
      Wait.until(
          "customers come after the story",
          () -> demo.out().matches("(?s).*Ctrl-C.*sats +payment.seen.*"));
      assertThat(demo.terminate()).isZero();
      assertThat(demo.log()).isEmpty();
      assertThat(demo.out())
          .containsSubsequence(
              "3 of 20 orders",
              "9 of 20 orders",
              "20 of 20 orders",
              "Carol",
              "payment.replaced",
              "payment.safe",
              "Dave",
              "head start=",
              "payment.safe",
              "Mallory",
              "payment.safe",
              "payment.revoked",
              "payment.double_spent");
      List<MatchResult> steps =
          Pattern.compile(
                  "payment\\.(confirmed|safe) +z=(\\d+) +t=(\\w+) +risk=([\\d.]+)%(?!  head start)")
              .matcher(demo.out())
              .results()
              .toList();
      for (MatchResult step : steps) {
        double risk =
            Paper.risk(
                Integer.parseInt(step.group(2)),
                0.1,
                (double) Duration.parse("PT" + step.group(3)).toSeconds());
        assertThat(Double.parseDouble(step.group(4))).isCloseTo(100 * risk, withinPercentage(0.5));
      }
      List<Integer> safeAt =
          steps.stream()
              .filter(step -> step.group(1).equals("safe"))
              .map(step -> Integer.valueOf(step.group(2)))
              .limit(2)
              .toList();
      assertThat(safeAt)
          .satisfiesExactly(
              quick -> assertThat(quick).isLessThan(6), slow -> assertThat(slow).isGreaterThan(6));
      assertThat(demo.out()).containsPattern("he waited for [5-9] to her 4");
      assertThat(folder.resolve("tmp")).isEmptyDirectory();
      assertThat(folder.resolve("data")).doesNotExist();
    }
  }

  @Test
  void aDemoWhoseTimeRunsOutLeavesNothingEither() throws IOException {
    try (Jar demo = Jar.start(folder, "demo", "--seconds", "3")) {
      assertThat(demo.exitCode()).isZero();
      assertThat(folder.resolve("tmp")).isEmptyDirectory();
    }
  }

  @Test
  void aBusyPortGetsOneLine() throws IOException {
    try (ServerSocket busy = new ServerSocket(0, 0, InetAddress.getLoopbackAddress())) {
      String address = "127.0.0.1:" + busy.getLocalPort();
      assertRefused(
          Jar.start(folder, "run", "--network", "regtest", "--listen", address),
          address,
          "--listen");
    }
  }

  @Test
  void anUnwritableDataFolderGetsOneLine() throws IOException {
    Files.writeString(folder.resolve("file"), "");

    assertRefused(Jar.start(folder, "run", "--data-dir", "file/data"), "file/data", "--data-dir");
  }

  @Test
  void aMisspeltKeyGetsOneLine() throws IOException {
    assertRefused(
        Jar.run(folder, "network: regtest\nwatchs: []"), "line 2", "did you mean 'watches'");
  }

  @Test
  void anAbsentNodeIsWaitedForAndTheFolderIsKeptFromOthers() throws IOException {
    int port = Ports.reserve();
    String yaml =
        Configs.base("regtest", "localhost:" + port)
            + "risk: {clock: first-confirmation}\nlog: {format: json}";
    try (Jar daemon = Jar.run(folder, yaml)) {
      daemon.awaitLog(
          "No connection to localhost:" + port + ": connection refused",
          "risk.clock is first-confirmation");
      assertRefused(Jar.run(folder, yaml), "in use by another confirmd");

      NodeChain chain = new NodeChain();
      try (LoopbackNode node = new LoopbackNode(Network.REGTEST, chain, port)) {
        daemon.api().awaitSyncedAt(chain.tip());
      }
      assertThat(daemon.terminate()).isZero();
      assertThat(daemon.log().lines())
          .allMatch(line -> Client.parse(line).has("message"))
          .noneMatch(line -> line.contains(Configs.TOKEN));
    }
  }
}
