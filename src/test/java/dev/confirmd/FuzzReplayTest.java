package dev.confirmd;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Gives each fuzz target the inputs in {@code src/test/fuzz}, under the target's name: those that a
 * run starts from, and any that once made it fail.
 */
class FuzzReplayTest {
  static List<Path> inputs() throws IOException {
    try (Stream<Path> files = Files.walk(Path.of("src/test/fuzz"))) {
      return files.filter(Files::isRegularFile).sorted().toList();
    }
  }

  @ParameterizedTest
  @MethodSource("inputs")
  void theTargetHolds(Path input) throws Exception {
    Class.forName("dev.confirmd." + input.getParent().getFileName())
        .getMethod("fuzzerTestOneInput", byte[].class)
        .invoke(null, Files.readAllBytes(input));
  }
}
