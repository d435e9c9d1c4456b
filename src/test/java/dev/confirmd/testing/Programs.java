package dev.confirmd.testing;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import java.io.File;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Optional;
import java.util.stream.Stream;

/** Other people's programs, which some tests need. */
public final class Programs {
  private Programs() {}

  /** Finds the first of these on the PATH, or skips the test. */
  public static Path find(String howToGet, String... names) {
    Optional<Path> found =
        Splitter.on(File.pathSeparator)
            .splitToStream(System.getenv("PATH"))
            .flatMap(folder -> Stream.of(names).map(name -> Path.of(folder, name)))
            .filter(Files::isExecutable)
            .findFirst();
    if (found.isEmpty()) {
      Skip.because("this test needs " + names[0] + " on the PATH: " + howToGet);
    }
    return found.orElseThrow();
  }

  static void signal(Process process, String name) throws IOException {
    run("", "sh", "-c", "kill -" + name + " " + process.pid());
  }

  /** Runs a command that must succeed, and returns all that it printed. */
  @CanIgnoreReturnValue
  public static String run(String input, Object... command) throws IOException {
    Process process =
        new ProcessBuilder(Stream.of(command).map(Object::toString).toList())
            .redirectErrorStream(true)
            .start();
    try (OutputStream in = process.getOutputStream()) {
      in.write(input.getBytes(UTF_8));
    }
    String output = new String(process.getInputStream().readAllBytes(), UTF_8);
    assertThat(process.onExit().join().exitValue()).as(output).isZero();
    return output;
  }
}
