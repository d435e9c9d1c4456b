package dev.confirmd.app.arrivals;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.confirmd.risk.Arrivals;
import dev.confirmd.risk.Backtest;
import dev.confirmd.risk.ClockRule;
import dev.confirmd.risk.Policy;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.time.Instant;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class CoreLogTest {
  private static final Instant START = Instant.parse("2026-01-01T00:00:00Z");

  /**
   * Thirty blocks, ten minutes apart, each line behind a prefix in which %s is Core's own stamp.
   */
  private static Arrivals read(String prefix) throws IOException {
    String log =
        IntStream.range(0, 30)
            .mapToObj(
                height -> {
                  String time = START.plusSeconds(600L * height).toString();
                  return prefix.replace("%s", time)
                      + "UpdateTip: new best="
                      + "0".repeat(64)
                      + " height="
                      + height
                      + " version=0x20000000 date='"
                      + time
                      + "' progress=1.0\n";
                })
            .collect(joining());
    return ArrivalFile.read(
        "log", new ByteArrayInputStream(("web-1  | 200\n".repeat(30) + log).getBytes(UTF_8)));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "%s ",
        "Dec 19 18:00:00 shop bitcoind[7]: %s ",
        "2026-12-19T18:00:00+0100 shop bitcoind[7]: %s ",
        "Sat 2026-12-19 18:00:00 CET shop bitcoind[7]: %s [msghand] ",
        "node-1  | %s ",
        "\u001b[36mnode-1  | \u001b[0m2026-12-19T18:00:00.123456789Z %s "
      })
  void coresOwnStampCountsWhateverIsBeforeIt(String prefix) throws IOException {
    Backtest result =
        Backtest.run(read(prefix), Policy.defaults(), 0, ClockRule.PREVIOUS_BLOCK, 600)
            .orElseThrow();
    assertThat(result.fixed().meanWaitSeconds()).isEqualTo(3600);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "# exported 2024-01-01T00:00:00Z (node A)\n7,ab,1704067200000",
        "Arrivals since 2024-01-01T00:00:00Z UTC\n7,ab,1704067200000",
        "node | height | unix_ms\nnode-1 | 7 | 1704067200000"
      })
  void aTableIsNotTakenForALog(String table) throws IOException {
    assertThat(ArrivalFile.read("table", new ByteArrayInputStream(table.getBytes(UTF_8))).size())
        .isOne();
  }

  @Test
  void theJournalsOwnTimeIsNotGuessedAt() {
    assertThatThrownBy(() -> read("Dec 19 18:00:00 shop bitcoind[7]: "))
        .hasMessageContaining("logtimestamps=0");
  }
}
