package dev.confirmd.cli;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Runs each command in the manual's {@code console} blocks, and compares what it prints with the
 * lines below it. A line of … stands for any number of lines.
 */
class ManualTest {
  private static final Pattern BLOCK = Pattern.compile("(?ms)^```console\n(.*?)^```");

  static List<Arguments> examples() throws IOException {
    List<Path> pages = new ArrayList<>(List.of(Path.of("README.md")));
    try (Stream<Path> docs = Files.list(Path.of("docs"))) {
      docs.filter(path -> path.toString().endsWith(".md")).sorted().forEach(pages::add);
    }
    List<Arguments> examples = new ArrayList<>();
    for (Path page : pages) {
      BLOCK
          .matcher(Files.readString(page))
          .results()
          .flatMap(
              block ->
                  Splitter.onPattern("(?m)^\\$ ").omitEmptyStrings().splitToStream(block.group(1)))
          .map(example -> example.lines().toList())
          .forEach(
              lines ->
                  examples.add(Arguments.of(page, lines.get(0), lines.subList(1, lines.size()))));
    }
    return examples;
  }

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
}
