package dev.confirmd.app.cli;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import dev.confirmd.app.config.ConfigReader;
import dev.confirmd.app.config.Flags;
import dev.confirmd.testing.Configs;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/** Holds the manual's short examples and its links to what is true. */
class ManualTest {

  static List<Path> pages() throws IOException {
    try (Stream<Path> docs = Files.walk(Path.of("docs"))) {
      return Stream.concat(
              Stream.of(Path.of("README.md"), Path.of("CONTRIBUTING.md")),
              docs.filter(path -> path.toString().endsWith(".md")).sorted())
          .toList();
    }
  }

  private static Stream<String> matches(Path page, String regex) throws IOException {
    return Pattern.compile(regex)
        .matcher(Files.readString(page))
        .results()
        .map(match -> match.group(1));
  }

  static List<Arguments> examples() throws IOException {
    List<Arguments> examples = new ArrayList<>();
    for (Path page : pages()) {
      matches(page, "(?ms)^```console\\n(.*?)^```")
          .flatMap(block -> Splitter.onPattern("(?m)^\\$ ").omitEmptyStrings().splitToStream(block))
          .map(example -> example.lines().toList())
          .forEach(
              lines ->
                  examples.add(Arguments.of(page, lines.get(0), lines.subList(1, lines.size()))));
    }
    return examples;
  }

  /** In a {@code console} block, a line of … stands for any number of lines. */
  @ParameterizedTest(name = "{0}: {1}")
  @MethodSource("examples")
  void anExamplePrintsWhatTheManualShows(
      Path page, String command, List<String> shown, @TempDir Path folder) {
    assertThat(command).startsWith("./confirmd ");
    Ran ran =
        Ran.run(
            command.substring("./confirmd ".length()).replace("--svg ", "--svg " + folder + "/"));

    assertThat(ran.exitCode()).as(ran.err()).isZero();
    assertThat(ran.out())
        .matches(
            shown.stream()
                .map(line -> line.equals("…") ? "(.*\n)*" : Pattern.quote(line) + "\n")
                .collect(joining()));
  }

  @Test
  void everyYamlExampleIsAValidConfiguration(@TempDir Path folder) throws IOException {
    Map<String, String> environment =
        Map.of(
            "WEBHOOK_SECRET",
            "whsec_" + "A".repeat(32),
            "DATABASE_PASSWORD",
            "x",
            "MAIL_PASSWORD",
            "x",
            "STORE_KEY",
            "k".repeat(16));
    List<String> examples = new ArrayList<>();
    for (Path page : pages()) {
      matches(page, "(?ms)^```yaml\\n(.*?)^```").forEach(examples::add);
    }

    assertThat(examples)
        .isNotEmpty()
        .allSatisfy(
            yaml -> ConfigReader.read(Configs.write(folder, yaml), Flags.NONE, environment));
  }

  @ParameterizedTest
  @MethodSource("pages")
  void everyLinkLeadsToAFileAndItsHeading(Path page) throws IOException {
    for (String link : matches(page, "\\]\\((?!https?:)([^)]+)\\)").toList()) {
      List<String> parts = Splitter.on('#').splitToList(link);
      Path target = parts.get(0).isEmpty() ? page : page.resolveSibling(parts.get(0));
      assertThat(target).exists();
      if (parts.size() > 1) {
        assertThat(
                matches(target, "(?m)^#+ (.*)")
                    .map(
                        heading ->
                            heading
                                .toLowerCase(Locale.ROOT)
                                .replaceAll("[^\\w -]", "")
                                .replace(' ', '-')))
            .as(link)
            .contains(parts.get(1));
      }
    }
  }

  @Test
  void everyClassThatTheArchitectureNamesExists() throws IOException {
    assertThat(matches(Path.of("docs/project/architecture.md"), "`([a-z0-9/]+/[A-Z][a-z]\\w+)"))
        .isNotEmpty()
        .allSatisfy(
            name -> assertThat(Path.of("src/main/java/dev/confirmd", name + ".java")).exists());
  }
}
