package dev.confirmd.testing;

import static org.assertj.core.api.Assertions.assertThat;

import dev.confirmd.text.Version;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/** The packaged jar, as a process of its own. */
public final class Jar implements AutoCloseable {
  private static final Pattern LISTENING = Pattern.compile("Listening on http://([\\d.:]+)");

  private static final Path JAR = Path.of("target", "confirmd.jar").toAbsolutePath();
  private static final Path ARCHIVE =
      JAR.resolveSibling("classes-" + System.getProperty("fork", "0") + ".jsa");
  private static final String ARCHIVING = "-XX:ArchiveClassesAtExit=" + ARCHIVE;

  private final Process process;
  private final Path out;
  private final Path err;

  private Jar(Path folder, List<String> prefix, List<String> options, List<String> arguments)
      throws IOException {
    out = Files.createTempFile(Files.createDirectories(folder), "out", ".log");
    err = Files.createTempFile(folder, "err", ".log");
    List<String> command = new ArrayList<>(prefix);
    command.addAll(
        List.of(
            Path.of(System.getProperty("java.home"), "bin", "java").toString(),
            "-XX:+UseSerialGC",
            "-XX:TieredStopAtLevel=1",
            "-Xmx200m",
            "-Djava.io.tmpdir=" + Files.createDirectories(folder.resolve("tmp"))));
    command.addAll(options.contains(ARCHIVING) ? List.of() : classArchive());
    command.addAll(options);
    command.addAll(List.of("-jar", JAR.toString()));
    command.addAll(arguments);
    process =
        new ProcessBuilder(command)
            .directory(folder.toFile())
            .redirectOutput(out.toFile())
            .redirectError(err.toFile())
            .start();
  }

  /**
   * The options with which the JVM takes its classes from an archive, which makes each start much
   * cheaper.
   */
  private static synchronized List<String> classArchive() throws IOException {
    if (!Files.exists(ARCHIVE)
        || Files.getLastModifiedTime(ARCHIVE).compareTo(Files.getLastModifiedTime(JAR)) < 0) {
      Path folder = Files.createTempDirectory(JAR.getParent(), "archiving");
      try (Jar daemon =
          runAfter(
              "true", folder, Configs.base("regtest", "127.0.0.1:" + Ports.reserve()), ARCHIVING)) {
        daemon.api().json("/v1/invoices");
        assertThat(daemon.terminate()).isZero();
      }
    }
    return List.of("-XX:SharedArchiveFile=" + ARCHIVE, "-Xlog:cds=off,cds+dynamic=off");
  }

  /** Runs in the folder, whose {@code tmp} takes the place of the system's. */
  public static Jar start(Path folder, String... arguments) throws IOException {
    return new Jar(folder, List.of(), List.of(), List.of(arguments));
  }

  public static Jar run(Path folder, String yaml, String... flags) throws IOException {
    return new Jar(
        folder,
        List.of(),
        List.of(),
        Stream.concat(
                Stream.of("run", "--config", Configs.write(folder, yaml).toString()),
                Stream.of(flags))
            .toList());
  }

  /** As {@link #run}, but no file can grow past the size. */
  public static Jar runWithFilesUpTo(int kibibytes, Path folder, String yaml) throws IOException {
    return runAfter("ulimit -f " + kibibytes, folder, yaml);
  }

  /** As {@link #run}, from a shell that has run this first, and with these options for the JVM. */
  public static Jar runAfter(String script, Path folder, String yaml, String... options)
      throws IOException {
    return new Jar(
        folder,
        shellAfter(script),
        List.of(options),
        List.of("run", "--config", Configs.write(folder, yaml).toString()));
  }

  public static Jar check(Path folder, String yaml) throws IOException {
    return start(folder, "check", "--config", Configs.write(folder, yaml).toString());
  }

  /** Returns the archive's own folder. */
  public static Path unpackRelease(Path folder) throws IOException {
    String name = "confirmd-" + Version.CURRENT;
    Programs.run("", "tar", "-xzf", Path.of("target", name + ".tar.gz"), "-C", folder);
    return folder.resolve(name);
  }

  public String out() throws IOException {
    return Files.readString(out);
  }

  public String log() throws IOException {
    return Files.readString(err);
  }

  /** Waits until the daemon listens. */
  public Client api() throws IOException {
    Wait.until("the daemon listens", () -> !process.isAlive() || LISTENING.matcher(log()).find());
    Matcher listening = LISTENING.matcher(log());
    assertThat(listening.find()).as(log()).isTrue();
    return new Client(listening.group(1));
  }

  public void awaitLog(String... words) {
    Wait.patiently().untilAsserted(() -> assertThat(log()).contains(words));
  }

  /** Sends a signal, such as STOP or CONT. */
  public void signal(String name) throws IOException {
    Programs.signal(process, name);
  }

  /** What each of its threads is doing. */
  public String threads() throws IOException {
    return Programs.run(
        "", Path.of(System.getProperty("java.home"), "bin", "jstack"), process.pid());
  }

  public boolean isAlive() {
    return process.isAlive();
  }

  public int exitCode() {
    Wait.until("the process ends", () -> !process.isAlive());
    return process.exitValue();
  }

  /** Sends SIGTERM, and returns the exit code. */
  public int terminate() {
    process.destroy();
    return exitCode();
  }

  /** Sends SIGKILL. */
  @Override
  public void close() {
    process.destroyForcibly().onExit().join();
  }

  /** As {@link #start}, from a shell that has run this first. */
  public static Jar startAfter(String script, Path folder, String... arguments) throws IOException {
    return new Jar(folder, shellAfter(script), List.of(), List.of(arguments));
  }

  private static List<String> shellAfter(String script) {
    return List.of("bash", "-c", script + " && exec \"$@\"", "bash");
  }
}
