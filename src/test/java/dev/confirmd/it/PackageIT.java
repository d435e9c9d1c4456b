package dev.confirmd.it;

import static org.assertj.core.api.Assertions.assertThat;

import dev.confirmd.testing.Client;
import dev.confirmd.testing.Programs;
import dev.confirmd.text.Version;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The Debian package as a file, and what else a release has beside the archive. */
class PackageIT {
  private static final Path DEB =
      Path.of("target", "confirmd_" + Version.CURRENT + "_all.deb").toAbsolutePath();

  @TempDir static Path root;

  private static void unpack() throws IOException {
    Programs.run("", Programs.find("install dpkg", "dpkg-deb"), "--extract", DEB, root);
  }

  @Test
  void lintianFindsNoError() throws IOException {
    assertThat(
            Programs.run(
                "",
                Programs.find("install lintian", "lintian"),
                "--allow-root",
                "--fail-on",
                "error",
                DEB))
        .doesNotContain("E: ");
  }

  @Test
  void itsCommandRunsCompletesAndHasAManualPage() throws IOException {
    unpack();
    assertThat(Programs.run("", root.resolve("usr/bin/confirmd"), "--version"))
        .startsWith("confirmd " + Version.CURRENT);
    assertThat(
            Programs.run(
                "",
                "bash",
                "-c",
                "source \"$0\"; COMP_WORDS=(confirmd run --set); COMP_CWORD=2; COMP_LINE='confirmd run --set'; _complete_confirmd 2>/dev/null; echo \"${COMPREPLY[*]}\"",
                root.resolve("usr/share/bash-completion/completions/confirmd")))
        .isEqualTo("--setup\n");
    assertThat(Programs.run("", "zcat", root.resolve("usr/share/man/man1/confirmd.1.gz")))
        .contains(".SS \\&backup", "\\-\\-keep N");
  }

  @Test
  void systemdAcceptsItsUnits() throws IOException {
    unpack();
    Path units = root.resolve("lib/systemd/system");
    // It insists that the program exists.
    for (Path file :
        List.of(
            units.resolve("confirmd.service.d/package.conf"),
            units.resolve("confirmd-backup.service"))) {
      Files.writeString(file, Files.readString(file).replace("=/usr/bin", "=" + root + "/usr/bin"));
    }
    assertThat(
            Programs.run(
                "",
                Programs.find("install systemd", "systemd-analyze"),
                "verify",
                "--man=no",
                units.resolve("confirmd.service"),
                units.resolve("confirmd-backup.service"),
                units.resolve("confirmd-backup.timer")))
        .doesNotContain("confirmd");
  }

  @Test
  void theChecksumsHoldAndTheListOfDependenciesHasNoneOfTheTests() throws IOException {
    assertThat(Programs.run("", "sh", "-c", "cd target && sha256sum --check SHA256SUMS").lines())
        .hasSize(4)
        .allMatch(line -> line.endsWith(": OK"));
    assertThat(
            Client.parse(
                    Files.readString(
                        Path.of("target", "confirmd-" + Version.CURRENT + ".cdx.json")))
                .path("components")
                .findValuesAsText("name"))
        .contains("bitcoinj-core", "sqlite-jdbc")
        .doesNotContain("mockito-core");
  }
}
