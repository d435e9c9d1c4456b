package dev.confirmd.web.export;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import java.io.IOException;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class CsvTest {
  static Stream<String> formulas() {
    return Stream.of(
        "=1+1",
        "+1",
        "-1+1",
        "@SUM(A1)",
        "  =1",
        "\t=1",
        "\uff1d1",
        "a;=1",
        "a; \"=1\"",
        "\"=1",
        "a\n=1");
  }

  @ParameterizedTest
  @MethodSource("formulas")
  void noCellStartsAFormulaWhereverTheRowIsCut(String text) {
    assertThat(Splitter.onPattern("[;\t\n]").split(Csv.text(text)))
        .noneMatch(cell -> cell.replace("\"", "").strip().matches("[-=+@\uff1d].*"));
    assertThat(Csv.text(text).replace("'", "").replace("\"", "")).isEqualTo(text.replace("\"", ""));
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "plain",
        "a - b = c",
        "one, two; three",
        "shelf, + 2 chairs",
        "a,=1",
        "say \"hello\"",
        "книга"
      })
  void otherTextReadsBackAsItWas(String text) throws IOException {
    assertThat(CSVParser.parse(Csv.text(text), CSVFormat.RFC4180).getRecords().get(0).values())
        .containsExactly(text);
  }
}
