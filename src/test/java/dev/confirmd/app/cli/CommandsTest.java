package dev.confirmd.app.cli;

import static dev.confirmd.app.cli.Ran.run;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Paper;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class CommandsTest {
  /** The figures are those of Grunspan and Pérez-Marco, Satoshi Risk Tables (2017). */
  @Test
  void everyCellOfThePapersTablesComesOutToThePrintedDigit() throws IOException {
    List<String> paper =
        Files.readAllLines(Path.of("src/test/resources/dev/confirmd/risk/satoshi-risk-tables.csv"));
    List<String> printed =
        IntStream.rangeClosed(1, 9)
            .boxed()
            .flatMap(z -> run("table --format csv -z " + z).out().lines().skip(z == 1 ? 0 : 1))
            .map(
                row ->
                    row.replaceAll("(\\.\\d)0\\b", "$1")
                        .replaceAll("\\.0\\b", "")) // The file has no trailing zeros.
            .toList();

    assertThat(printed).hasSize(1 + 4095).isEqualTo(paper);
  }

  @Test
  void theTableTakesRanges() {
    assertThat(run("table -z 1 --format csv -q 2%:6%:4% -r 0.1").out().lines())
        .containsExactly("z,r,q,percent", "1,0.1,0.02,2.24", "1,0.1,0.06,6.94");
    assertThat(run("table -z 1 --format csv -q 0.3 -r 0:1:0.3").out().lines().skip(1))
        .extracting(row -> row.substring(2, 5))
        .containsExactly("0.0", "0.3", "0.6", "0.9");
  }

  @Test
  void aPlanTakesItsThresholdFromTheAmount() {
    JsonNode first = Ran.json("plan --amount 100000000 --max-loss 10000").at("/deadlines/0");

    assertThat(
            Paper.risk(
                first.path("confirmations").asInt(),
                0.1,
                first.path("deadline_seconds").asDouble()))
        .isCloseTo(1e-4, withinPercentage(1e-4));
    assertThat(run("plan -q 0.2").out()).contains("takes 13 confirmations: 130.0 min");
  }

  @Test
  void theBreakEvenStakeComesInRewardsAndInSatoshis() {
    JsonNode stake = Ran.json("break-even -z 2 -q 1% --block-reward 1000");
    assertThat(stake.path("block_rewards").asDouble()).isCloseTo(40.0008798, within(1e-6));
    assertThat(stake.path("sats").asLong()).isEqualTo(40_000);
    assertThat(run("break-even -q 10%").out())
        .containsPattern("\n +4 +57.5 +180\n")
        .containsPattern("\n +20 +all\n");
    assertThat(Ran.json("break-even -z 1000 -q 1e-9").path("block_rewards").isNumber()).isTrue();
  }

  /**
   * Two bitcoin are above the limit of 1.9 at four confirmations, and below the break-even stake of
   * 2.5 at two.
   */
  @Test
  void aPlanAllowsForDeterrence() {
    String plan = "plan --max-risk 90% --amount 200000000 --deter-share 30%";
    assertThat(Ran.json(plan).at("/deadlines/0/confirmations").asInt()).isEqualTo(5);
    assertThat(Ran.json(plan + " --deter-margin 1").at("/deadlines/0/confirmations").asInt())
        .isEqualTo(2);
  }

  @Test
  void theOtherFormatsHoldTheSameCells() {
    assertThat(run("table -z 1").out()).contains("   0.1   2.24   4.55   6.94");
    assertThat(run("table -z 1 --format Markdown").out())
        .contains("| r \\ q | 0.02 | 0.04 |", "|---:|", "| 0.1 | 2.24 | 4.55 | 6.94 |");
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "-q 0.1 -t 25m",
        "-q 10% -t 1500s",
        "-q 0,1 -t PT25M",
        "-q .1 -t 0h25m",
        "-q 0.1 -t 50m --block-interval 20m"
      })
  void aRiskCanBeAskedForAsPeopleType(String options) {
    assertThat(Client.parse(run("risk --json -z 3 " + options).out()).path("risk").asDouble())
        .isCloseTo(Paper.risk(3, 0.1, 1500), withinPercentage(1e-9));
    assertThat(run("risk -z 3 " + options).out()).startsWith("0.834% ");
  }

  @Test
  void withoutATimeItIsTheRiskOfTheCountAlone() {
    // At one confirmation, I(4pq; 1, ½) = 1 − √(1 − 4pq) = 2q.
    assertThat(Client.parse(run("risk --json -z 1 -q 0.3").out()).path("risk").asDouble())
        .isCloseTo(0.6, within(1e-15));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      value = {
        "risk -z 3 -q 0.5 | -q: '0.5' is out of range: give an attacker share above 0 and below 0.5",
        "risk -z 3 -q 10 | such as 0.1 or 10%",
        "risk -z 3 -q NaN | 'NaN' is not a number",
        "risk -z 3 -q 0.1 -t 25 | write 25s for seconds or 25m for minutes",
        "risk -z 3 -q 0.1 -t 1h30 | '1h30' is not a duration",
        "risk -z 100001 -q 0.1 | '100001' is not a whole number from 0 to 100000",
        "risk -z 3 -q 0.1 --model premining | needs the time",
        "risk -z 3 | Missing required option",
        "table -z 3 --format xml | choose from text, csv, markdown",
        "run --wach x | did you mean '--watch'?",
        "run --config absent.yaml | cannot read absent.yaml",
        "run --peer 8333 | --peer: '8333' is not a host and port",
        "run --watch tb1qrp33g0q5c5txsp9arysrx4k6zdkfs4nce4xj0gdcccefvpysxf3q0sl5k7 | but the network is mainnet",
        "plan --amount 5 | give both",
        "plan --deter-share 30% | needs --amount",
        "plan --amount 5 --deter-share 45% | up to 40%",
        "plan --deter-margin 2 | nothing without --deter-share",
        "plan --amount 5 --deter-share 30% --deter-margin 0.5 | a factor from 1 to 100",
        "break-even -z 1001 | from 0 to 1000",
        "break-even --block-reward 3.125 | not a whole number",
        "plan -q 0.4999 | over 30 days",
        "table -z 1 -q 0.1:0.5 | '0.5' is out of range",
        "table -z 1 -r 2:1 | not a range",
        "table -z 1 -r 0:9:1e-9 | up to 1000 steps",
        "fly | unknown command 'fly'"
      })
  void badInputGetsOneLineAndExitCodeTwo(String line, String expected) {
    Ran ran = run(line);

    assertThat(ran.err()).startsWith("confirmd: ").contains(expected).hasLineCount(1);
    assertThat(ran.out()).isEmpty();
    assertThat(ran.exitCode()).isEqualTo(2);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "run",
        "check",
        "demo",
        "risk",
        "table",
        "break-even",
        "plan",
        "backtest",
        "backup",
        "copy-store"
      })
  void everyCommandsHelpHasAnExample(String command) {
    assertThat(run(command + " --help").out()).containsPattern("Examples?:\\s+confirmd " + command);
  }
}
