package dev.confirmd.app.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.within;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import dev.confirmd.testing.Paper;
import dev.confirmd.testing.SharedData;
import dev.confirmd.testing.Slow;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.xml.parsers.DocumentBuilderFactory;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

@Slow
class BacktestCommandTest {
  private static final long T0 = 1_700_000_000_123L;
  private static final String HASH = "0".repeat(63) + "a";

  @TempDir Path folder;

  private static JsonNode real(String options) {
    return Ran.json(
        "backtest "
            + SharedData.path("arrivals/darosior_node0.csv")
            + " --max-risk 0.001 "
            + options);
  }

  /** Blocks exactly ten minutes apart, each as the format lays out its height, hash and time. */
  private static String rows(int from, int to, String format) {
    return IntStream.range(from, to)
        .mapToObj(i -> String.format(Locale.ROOT, format, 800_000 + i, HASH, T0 + i * 600_000L))
        .collect(joining());
  }

  private static String rows(int from, int to) {
    return rows(from, to, "%d,%s,%d\n");
  }

  private String command(byte[] content) throws IOException {
    return "backtest " + Files.write(folder.resolve("arrivals"), content);
  }

  private JsonNode backtest(String content) throws IOException {
    return Ran.json(command(content.getBytes(UTF_8)));
  }

  /** The expected figures come from an independent calculation on the same file. */
  @ParameterizedTest
  @CsvSource({
    "0.1, 6, 58.7, 50.3, 5.15, 0.0795, 0.0805",
    "0.2, 13, 127.2, 87.8, 8.97, 0.0225, 0.0235",
    "0.3, 32, 313.2, 153.8, 15.69, 0, 0.001"
  })
  void realArrivalsGiveTheKnownFiguresAndBearOutTheForecast(
      double q,
      int count,
      double fixedMinutes,
      double minutes,
      double meanZ,
      double aboveFrom,
      double aboveTo) {
    JsonNode result = real("-q " + q);

    assertThat(result.at("/fixed/confirmations").asInt()).isEqualTo(count);
    assertThat(result.at("/fixed/mean_wait_seconds").asDouble() / 60)
        .isCloseTo(fixedMinutes, withinPercentage(1));
    assertThat(result.at("/policy/mean_wait_seconds").asDouble() / 60)
        .isCloseTo(minutes, withinPercentage(1));
    assertThat(result.at("/policy/mean_confirmations").asDouble())
        .isCloseTo(meanZ, withinPercentage(1));
    assertThat(result.at("/fixed/above_threshold_ratio").asDouble()).isBetween(aboveFrom, aboveTo);
    assertThat(result.at("/policy/worst_risk").asDouble()).isLessThan(0.001);
    assertThat(result.at("/forecast/within_p90_ratio").asDouble()).isBetween(0.87, 0.94);
    assertThat(result.at("/forecast/within_median_ratio").asDouble()).isBetween(0.45, 0.57);
  }

  /** So do these, which leave out the file's first 200 blocks and its last 400. */
  @ParameterizedTest
  @CsvSource({
    "-q 0.1, 50.3, 28.1, 2.0, 58.7, 14.7, 3.5",
    "-q 0.1 --model history --attacker-hash-rate added, 53.2, 0, 0.1, 58.7, 14.7, 3.5",
    "-q 0.2 --model history --attacker-hash-rate added, 106.0, 0, 0.1, 127.2, 16.6, 7.7"
  })
  void againstASecretMinerRealArrivalsGiveTheKnownFigures(
      String options,
      double minutes,
      double above,
      double worst,
      double fixedMinutes,
      double fixedAbove,
      double fixedWorst)
      throws IOException {
    // With room for the last payments to be followed.
    String trimmed =
        Files.readAllLines(SharedData.path("arrivals/darosior_node0.csv")).stream()
            .filter(row -> Integer.parseInt(row.substring(0, 6)) <= 820_232 - 380)
            .collect(joining("\n"));
    JsonNode result =
        Ran.json(
            command(trimmed.getBytes(UTF_8))
                + " "
                + options
                + " --against history --against-hash-rate added");
    assertFigures(result.path("policy"), minutes, above, worst);
    assertFigures(result.path("fixed"), fixedMinutes, fixedAbove, fixedWorst);
    if (options.contains("history")) {
      assertThat(result.at("/forecast/within_median_ratio").asDouble())
          .isCloseTo(0.5, within(0.04));
      assertThat(result.at("/forecast/within_p90_ratio").asDouble()).isCloseTo(0.9, within(0.04));
    }
  }

  private static void assertFigures(
      JsonNode outcome, double minutes, double abovePercent, double worstPercent) {
    assertThat(outcome.path("mean_wait_seconds").asDouble() / 60).isCloseTo(minutes, within(0.5));
    assertThat(100 * outcome.path("above_threshold_ratio").asDouble())
        .isCloseTo(abovePercent, within(0.5));
    assertThat(100 * outcome.path("worst_risk").asDouble()).isCloseTo(worstPercent, within(0.5));
  }

  @Test
  void theShorterClockIsJudgedByThePapers() {
    JsonNode result = real("--clock first-confirmation");

    assertThat(result.at("/policy/above_threshold_ratio").asDouble())
        .isCloseTo(0.35, within(0.005));
    // The slowest six blocks in the file follow height 820126, and took 12,861 seconds.
    assertThat(result.at("/fixed/worst_risk").asDouble())
        .isCloseTo(Paper.risk(6, 0.1, 12_861), withinPercentage(0.01));
  }

  @Test
  void evenBlocksGiveWhatTheFormulaSays() throws IOException {
    int z =
        IntStream.range(1, 9)
            .filter(count -> Paper.risk(count, 0.1, count * 600.0) < 0.001)
            .findFirst()
            .orElseThrow();
    JsonNode result = backtest(rows(0, 20));

    assertThat(
            List.of(
                result.path("payments").asInt(),
                result.at("/policy/median_wait_seconds").asInt(),
                result.at("/fixed/mean_wait_seconds").asInt()))
        .containsExactly(14, z * 600, 3600);
    assertThat(result.at("/policy/worst_risk").asDouble())
        .isCloseTo(Paper.risk(z, 0.1, z * 600.0), within(1e-12));
  }

  @Test
  void windowsThatCrossAHoleOrASyncAreLeftOutAndCounted() throws IOException {
    String sync =
        IntStream.range(40, 46)
            .mapToObj(i -> (800_000 + i) + ",," + (T0 + 45 * 600_000L + i) + "\n")
            .collect(joining());
    JsonNode result = backtest(rows(0, 20) + rows(21, 40) + sync + rows(46, 60));

    assertThat(result.path("left_out")).hasToString("{\"holes\":6,\"sync\":12,\"end\":6}");
    assertThat(result.path("payments").asInt()).isEqualTo(14 + 13 + 8);
    assertThat(result.at("/fixed/mean_wait_seconds").asDouble()).isCloseTo(3600, within(1e-6));
  }

  @Test
  void oldBlocksThatWereReadAgainLaterSpoilNothingAfterThem() throws IOException {
    assertThat(backtest("799999,," + (T0 + 99_000_000) + "\n" + rows(0, 20)).path("policy"))
        .isEqualTo(backtest(rows(0, 20)).path("policy"));
  }

  static Stream<byte[]> asPeopleSaveIt() {
    return Stream.concat(
        Stream.of(
            ("\ufeffheight\thash\tunix_ms\r\n" + rows(0, 20, "%d\t%s\t%d\r\n"))
                .getBytes(StandardCharsets.UTF_16LE),
            ("Blöcke\n" + rows(0, 20)).getBytes(StandardCharsets.ISO_8859_1)),
        Stream.of(
                rows(10, 20) + rows(0, 10),
                "800003," + HASH + "," + (T0 + 2_000_000) + "\n" + rows(0, 20),
                "\ufeffHeight,Hash,Unix MS\n" + rows(0, 20) + "\n,,\n",
                "sep=;\nMy node;;\n\nheight;hash;unix_ms\n" + rows(0, 20, "%d;%s;%d,00\r"),
                rows(0, 20, "\"%,d\",\"%s\",\"%,d\"\n"),
                rows(0, 20, " %d.0 , %s , %d.0 ,\n").strip(),
                "note,unix_ms,height\n" + rows(0, 20, "a;b,%3$d,%1$d\n"))
            .map(text -> text.getBytes(UTF_8)));
  }

  @ParameterizedTest
  @MethodSource("asPeopleSaveIt")
  void aFileAsPeopleSaveItReadsLikeTheCleanOne(byte[] saved) throws IOException {
    assertThat(Ran.json(command(saved))).isEqualTo(backtest(rows(0, 20)));
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "800020,x,1.70001E+12 | line 21: unix_ms: a spreadsheet has rounded",
        "800020,x,1700012000 | have 13 digits",
        "800020,1700012000123 | the row has 2 columns",
        "800020,x, | unix_ms: '' is not a whole number",
        "1700012000123,x,800020 | name them in a header row",
        "the end | not a row",
        "'#N/A,x,1700012000123' | is not a whole number"
      })
  void aRowThatCannotBeTrustedIsNamed(String row, String cause) throws IOException {
    Ran ran = Ran.run(command((rows(0, 20) + row).getBytes(UTF_8)));

    assertThat(ran.err()).contains(cause).hasLineCount(1);
    assertThat(ran.exitCode()).isEqualTo(2);
  }

  @Test
  void aFileWithNothingToTestSaysSo() throws IOException {
    assertThat(Ran.run(command(new byte[0])).err()).contains("has no arrivals");
    assertThat(Ran.run(command(rows(0, 6).getBytes(UTF_8))).err())
        .contains("has 6 blocks", "longer record");
    assertThat(Ran.run(command("x".repeat(2_000_000).getBytes(UTF_8))).err())
        .contains("line 1: the line is over");
    assertThat(Ran.run(command(new byte[] {'P', 'K', 3, 4})).err()).contains("save it as CSV");
  }

  @Test
  void chartsAreWellFormedAndNeverOverwriteTheInput() throws Exception {
    String backtest = command(rows(0, 20).getBytes(UTF_8));
    Path chart = folder.resolve("chart.svg");
    for (String command : List.of(backtest, "plan")) {
      assertThat(Ran.run(command + " --svg " + chart).exitCode()).isZero();
      assertThat(
              DocumentBuilderFactory.newInstance()
                  .newDocumentBuilder()
                  .parse(chart.toFile())
                  .getDocumentElement()
                  .getTextContent())
          .contains("Counting to 6", "60.0 min");
      assertThat(chart).content().doesNotContain("NaN", "Infinity");
    }

    assertThat(Ran.run(backtest + " --svg " + folder.resolve("arrivals")).exitCode()).isEqualTo(2);
    assertThat(folder.resolve("arrivals")).hasContent(rows(0, 20));
  }
}
