package dev.confirmd.it;

import static org.assertj.core.api.Assertions.assertThat;

import dev.confirmd.testing.Jar;
import dev.confirmd.testing.Programs;
import dev.confirmd.testing.Skip;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/**
 * Builds the image with buildah, from a clone and from the release, and runs the demo in it. The
 * base is a root file system with Java and Maven, and Maven works offline from this machine's
 * repository.
 */
class ContainerIT {
  @TempDir Path folder;

  private String buildah(Object... arguments) throws IOException {
    Stream<Object> program =
        Stream.of(
            "env",
            "BUILDAH_ISOLATION=chroot",
            Programs.find("install buildah", "buildah"),
            "--storage-driver=vfs",
            "--root=" + folder.resolve("images"),
            "--runroot=" + folder.resolve("run"));
    return Programs.run("", Stream.concat(program, Stream.of(arguments)).toArray()).strip();
  }

  @ParameterizedTest(name = "from a clone: {0}")
  @ValueSource(booleans = {true, false})
  void theDemoRunsInTheImage(boolean clone) throws IOException {
    String base = System.getenv("CONTAINER_BASE");
    if (base == null) {
      Skip.because(
          "this test needs CONTAINER_BASE, a tar file as docs/project/architecture.md describes");
    }
    String empty = buildah("from", "scratch");
    buildah("add", empty, base, "/");
    buildah("config", "--env", "PATH=/usr/sbin:/usr/bin:/sbin:/bin", empty);
    buildah("commit", "--rm", empty, "localhost/base");

    Path context = clone ? Path.of(".") : Jar.unpackRelease(folder);
    Path settings =
        Files.writeString(
            folder.resolve("settings.xml"), "<settings><offline>true</offline></settings>");
    buildah(
        "build",
        "--pull-never",
        "--from=localhost/base",
        "--volume=" + System.getProperty("user.home") + "/.m2/repository:/root/.m2/repository:ro",
        "--volume=" + settings + ":/root/.m2/settings.xml:ro",
        "--file=" + context.resolve("deploy/Dockerfile"),
        "--tag=localhost/confirmd",
        context);

    String container = buildah("from", "--pull-never", "localhost/confirmd");
    assertThat(buildah("run", container, "id", "-un")).isEqualTo("confirmd");
    assertThat(buildah("run", container, "/opt/confirmd/confirmd", "demo", "--seconds", "20"))
        .contains("release the goods");
  }
}
