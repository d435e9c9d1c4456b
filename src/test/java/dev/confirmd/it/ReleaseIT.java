package dev.confirmd.it;

import static org.assertj.core.api.Assertions.assertThat;

import dev.confirmd.testing.Client;
import dev.confirmd.testing.Jar;
import dev.confirmd.testing.Programs;
import dev.confirmd.testing.Wait;
import dev.confirmd.text.Version;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.regex.Pattern;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.snakeyaml.engine.v2.api.Load;
import org.snakeyaml.engine.v2.api.LoadSettings;
import org.snakeyaml.engine.v2.schema.CoreSchema;

/** The release archive, unpacked far from the source. */
class ReleaseIT {
  @TempDir Path folder;
  private Path release;

  @BeforeEach
  void unpack() throws IOException {
    release = Jar.unpackRelease(folder);
  }

  @Test
  void itRunsTheDemoFromAnyFolderAndThroughALink() throws IOException {
    Path moved = Files.move(release, folder.resolve("a folder"));
    Path link = Files.createSymbolicLink(folder.resolve("link"), moved.resolve("confirmd"));
    assertThat(Programs.run("", link, "--version"))
        .matches(
            "confirmd "
                + Pattern.quote(Version.CURRENT)
                + " \\(commit ([0-9a-f]{7,}|unknown), data format 9\\)\n");
    Path output = folder.resolve("demo.log");
    Process demo =
        new ProcessBuilder(link.toString(), "demo")
            .redirectErrorStream(true)
            .redirectOutput(output.toFile())
            .start();
    try {
      Wait.until("a payment is safe", () -> Files.readString(output).contains("release the goods"));
    } finally {
      demo.destroy();
    }
    assertThat(demo.onExit().join().exitValue()).isZero();
  }

  @Test
  void itHoldsEveryFileThatTheComposeFileMounts() throws IOException {
    assertThat(
            Pattern.compile("- (\\.[^:\\s]+):/")
                .matcher(Files.readString(release.resolve("deploy/compose.yaml")))
                .results()
                .map(mount -> release.resolve("deploy").resolve(mount.group(1))))
        .hasSize(6)
        .allSatisfy(path -> assertThat(path).exists());
  }

  @Test
  void systemdAcceptsTheUnit() throws IOException {
    Path unit = release.resolve("deploy/confirmd.service");
    // It insists that the program exists.
    Files.writeString(unit, Files.readString(unit).replace("/opt/confirmd", release.toString()));
    assertThat(
            Programs.run("", Programs.find("install systemd", "systemd-analyze"), "verify", unit))
        .doesNotContain("confirmd.service");
  }

  @Test
  void underTheCLocaleItOpensAPathThatIsNotAscii() throws IOException {
    assertThat(
            Programs.run(
                "",
                "bash",
                "-c",
                "cd \"$0\" && file=$'caf\\xc3\\xa9.svg' && LC_ALL=C ./confirmd plan --svg $file >/dev/null && cat $file",
                release))
        .contains("<svg");
  }

  @Test
  void composeRotatesEveryLog() throws IOException {
    Object compose =
        new Load(LoadSettings.builder().setSchema(new CoreSchema()).build())
            .loadFromString(Files.readString(release.resolve("deploy/compose.yaml")));
    assertThat(Client.JSON.valueToTree(compose).path("services"))
        .hasSize(3)
        .allMatch(service -> service.at("/logging/options").has("max-size"));
  }
}
