package dev.confirmd.it;

import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.confirmd.app.arrivals.ArrivalFile;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Core;
import dev.confirmd.testing.Jar;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class CoreLogIT {
  @Test
  void aRealDebugLogIsReadAndItsSyncIsLeftOut(@TempDir Path folder) throws IOException {
    // Core stamps its log by the real clock, so the lines are moved to the times that it was told.
    Instant start = Instant.now().minus(Duration.ofDays(1)).truncatedTo(ChronoUnit.SECONDS);
    try (Core core =
        new Core(folder.resolve("core"), "regtest", "-logthreadnames", "-logtimemicros")) {
      for (int block = 1; block <= 30; block++) {
        core.call("setmocktime", start.plusSeconds(600L * block).getEpochSecond());
        core.mine(1);
      }
      core.stop();
    }
    Path log = folder.resolve("core/regtest/debug.log");
    Files.writeString(
        folder.resolve("paced.log"),
        Files.readString(log).replaceAll("(?m)^\\S+ \\(mocktime: (\\S+)\\)", "$1"));

    // As journalctl gives it in two of its formats, and as Compose does among other services.
    for (String prefix :
        List.of(
            "Dec 19 18:00:00 shop bitcoind[7]: ",
            "2026-12-19T18:00:00+0100 shop bitcoind[7]: ",
            "node-1  | ")) {
      Path relayed =
          Files.writeString(
              folder.resolve("relayed.log"),
              "web-1  | 200\n".repeat(30)
                  + Files.readString(folder.resolve("paced.log")).replaceAll("(?m)^", prefix));
      assertThat(ArrivalFile.read(relayed).size()).as(prefix).isEqualTo(31);
    }

    try (Jar paced = Jar.start(folder, "backtest", "paced.log", "--json");
        Jar asItIs = Jar.start(folder, "backtest", log.toString())) {
      assertThat(paced.exitCode()).as(paced.log()).isZero();
      JsonNode result = Client.parse(paced.out());
      assertThat(
              List.of(
                  result.path("payments").asInt(),
                  result.at("/fixed/mean_wait_seconds").asInt(),
                  result.at("/left_out/sync").asInt()))
          .containsExactly(24, 3600, 1);
      assertThat(asItIs.exitCode()).isEqualTo(2);
      assertThat(asItIs.log()).contains("has 31 blocks", "a sync");
    }
  }
}
