package dev.confirmd.web.checkout;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import java.io.IOException;
import java.io.InputStream;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import java.util.PropertyResourceBundle;
import java.util.ResourceBundle;
import java.util.Set;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class WordsTest {
  @ParameterizedTest
  @CsvSource({
    "0, 1 minute",
    "150, 3 minutes",
    "1450, 25 minutes",
    "6000, 100 minutes",
    "9500, 3 hours",
    "260000, 3 days"
  })
  void aWaitIsRounded(double seconds, String words) {
    assertThat(Words.chosenBy("").roughly(seconds)).isEqualTo(words);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      quoteCharacter = '"',
      textBlock =
          """
      ""                        | Print    | 1,250.50
      de-DE,de;q=0.9,en;q=0.8   | Drucken  | 1.250,50
      de-CH                     | Drucken  | 1’250.50
      it-IT,it;q=0.9,fr;q=0.5   | Imprimer | 1 250,50
      en;q=0.3, pt-BR           | Imprimir | 1.250,50
      es-MX                     | Imprimir | 1,250.50
      de;q=0,*                  | Print    | 1,250.50
      de-DE-u-nu-arab           | Drucken  | 1.250,50
      ja                        | Print    | 1,250.50
      <script>;;q=x,-           | Print    | 1,250.50
      -                         | Print    | 1,250.50
      """)
  void theFirstKnownLanguageGivesTheWordsAndTheNumbers(String header, String word, String number) {
    Words words = Words.chosenBy(header);

    assertThat(words.get("print")).isEqualTo(word);
    assertThat(words.money(new BigDecimal("1250.50"), "EUR").replaceAll("\\h", " "))
        .isEqualTo(number + " EUR");
  }

  @Test
  void everyLanguageHasEveryTextWithTheSameArguments() throws IOException {
    Map<String, List<String>> english = argumentsIn("");
    for (String language : Sets.difference(Words.LANGUAGES, Set.of("en"))) {
      assertThat(argumentsIn("_" + language)).as(language).isEqualTo(english);
    }
  }

  /** An ASCII apostrophe counts too, since it would switch off the argument after it. */
  private static Map<String, List<String>> argumentsIn(String suffix) throws IOException {
    try (InputStream in = Words.class.getResourceAsStream("words" + suffix + ".properties")) {
      ResourceBundle texts = new PropertyResourceBundle(in);
      return Maps.toMap(
          texts.keySet(),
          key ->
              Pattern.compile("\\{\\d|'")
                  .matcher(texts.getString(key))
                  .results()
                  .map(MatchResult::group)
                  .sorted()
                  .toList());
    }
  }
}
