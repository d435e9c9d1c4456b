package dev.confirmd.bench;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Configs;
import dev.confirmd.testing.Wait;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;

/** The daemon as a user starts it, with the launcher's defaults. */
final class Launched implements AutoCloseable {
  static final String LAUNCHER = Path.of("confirmd").toAbsolutePath().toString();

  private final Instant startedAt;
  private final Process process;
  private final Path log;

  Launched(Path folder, String yaml, String... javaOptions) throws IOException {
    this(LAUNCHER, folder, yaml, javaOptions);
  }

  Launched(String launcher, Path folder, String yaml, String... javaOptions) throws IOException {
    log = folder.resolve("log");
    ProcessBuilder builder =
        new ProcessBuilder(launcher, "run", "--config", Configs.write(folder, yaml).toString())
            .redirectErrorStream(true)
            .redirectOutput(log.toFile());
    builder
        .environment()
        .merge("JAVA_OPTS", String.join(" ", javaOptions), (own, more) -> own + " " + more);
    startedAt = Instant.now();
    process = builder.start();
  }

  /**
   * Waits for the first line of the log that has these words. It polls gently, to leave the cores
   * alone.
   */
  @CanIgnoreReturnValue
  String awaitLine(String words) {
    return Wait.patiently()
        .atMost(Duration.ofMinutes(10))
        .pollInterval(Duration.ofMillis(200))
        .until(
            () -> {
              String text = Files.readString(log);
              assertThat(process.isAlive()).as(text).isTrue();
              return text.lines().filter(line -> line.contains(words)).findFirst();
            },
            Optional::isPresent)
        .orElseThrow();
  }

  /** From the launch to that line, by its own stamp. */
  double secondsUntil(String words) {
    return Duration.between(startedAt, timeOf(words)).toMillis() / 1e3;
  }

  /** The stamp of the first line that has these words. */
  Instant timeOf(String words) {
    String line = awaitLine(words);
    return Instant.parse(line.substring(0, line.indexOf(' ')));
  }

  /** Waits until it has used no CPU for a moment, as it has not when a real block comes. */
  void awaitIdle() {
    AtomicReference<Optional<Duration>> before = new AtomicReference<>(Optional.empty());
    Wait.patiently()
        .pollInterval(Duration.ofMillis(60))
        .until(
            () -> {
              Optional<Duration> used = process.info().totalCpuDuration();
              return used.equals(before.getAndSet(used));
            });
  }

  Client api() {
    return new Client(awaitLine("Listening on").replaceFirst(".*http://", ""));
  }

  /** Sends SIGKILL. */
  void kill() {
    process.destroyForcibly().onExit().join();
  }

  double residentMegabytes() throws IOException {
    return megabytes("VmRSS");
  }

  double peakMegabytes() throws IOException {
    return megabytes("VmHWM");
  }

  /** All that it has written so far, to files and sockets. */
  double writtenMegabytes() throws IOException {
    return Long.parseLong(aboutProcess("io").replaceFirst("(?s).*wchar: (\\d+).*", "$1")) / 1e6;
  }

  private String aboutProcess(String file) throws IOException {
    return Files.readString(Path.of("/proc", Long.toString(process.pid()), file));
  }

  private double megabytes(String field) throws IOException {
    String status = aboutProcess("status");
    return Long.parseLong(status.replaceFirst("(?s).*" + field + ":\\s*(\\d+) kB.*", "$1"))
        * 1024
        / 1e6;
  }

  @Override
  public void close() {
    process.destroy();
    process.onExit().join();
  }
}
