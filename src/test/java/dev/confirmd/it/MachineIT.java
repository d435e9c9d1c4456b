package dev.confirmd.it;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.sun.net.httpserver.HttpServer;
import com.sun.net.httpserver.HttpsConfigurator;
import com.sun.net.httpserver.HttpsServer;
import dev.confirmd.testing.Certificate;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Configs;
import dev.confirmd.testing.Jar;
import dev.confirmd.testing.Ports;
import dev.confirmd.testing.PostgresServer;
import dev.confirmd.testing.Programs;
import dev.confirmd.testing.Skip;
import dev.confirmd.testing.Wallet;
import java.io.IOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** The jar on machines that are set up otherwise than a developer's. */
class MachineIT {
  @TempDir Path folder;
  private String base;

  @BeforeEach
  void withoutANode() throws IOException {
    base = Configs.base("regtest", "127.0.0.1:" + Ports.reserve());
  }

  private static String watchWith(String metadata) {
    return "watches: [{id: till, address: "
        + Coins.TILL.text()
        + ", metadata: "
        + metadata
        + "}]\n";
  }

  @Test
  void underTheCLocaleAVariableKeepsItsLetters() throws Exception {
    try (PostgresServer server = new PostgresServer(folder.resolve("postgres"))) {
      String name = server.create();
      server.execute(name, "ALTER USER confirmd PASSWORD 'Café'");
      Path access = folder.resolve("postgres/pg_hba.conf");
      Files.writeString(access, "host all confirmd 127.0.0.1/32 md5\n" + Files.readString(access));
      server.execute(name, "SELECT pg_reload_conf()");
      String yaml =
          base + watchWith("{shop: '${SHOP}'}") + server.yaml(name).replace("hunter2", "'${SHOP}'");

      try (Jar daemon = Jar.runAfter("export LC_ALL=C SHOP=$'Caf\\xc3\\xa9'", folder, yaml)) {
        assertThat(daemon.api().json("/v1/watches/till").at("/metadata/shop").asText())
            .isEqualTo("Café");
      }
      try (Jar latin1 = Jar.runAfter("export LC_ALL=C SHOP=$'Caf\\xe9'", folder, yaml)) {
        assertThat(latin1.exitCode()).isEqualTo(2);
        assertThat(latin1.log()).contains("SHOP is not text in this locale");
      }
    }
  }

  @Test
  void aKillLeavesNothingInTheTemporaryFolder() throws IOException {
    try (Jar daemon = Jar.run(folder, base)) {
      daemon.api();
    }
    assertThat(folder.resolve("tmp")).isEmptyDirectory();
  }

  /** The mounts are in a namespace of the daemon's own. */
  private Jar runWithNoexec(String folders) throws IOException {
    String mount =
        "for each in "
            + folders
            + "; do mkdir -p $each && mount -t tmpfs -o noexec none $each || exit; done";
    try {
      Programs.run("", "unshare", "-rm", "sh", "-c", "cd " + folder + " && " + mount);
    } catch (AssertionError | IOException e) {
      Skip.because("this test needs to mount a folder, with unshare -rm");
    }
    return Jar.runAfter(
        "set -- unshare -rm sh -c '" + mount + "; exec \"$@\"' sh \"$@\"", folder, base);
  }

  @Test
  void aTemporaryFolderThatIsNoexecDoesNoHarm() throws IOException {
    try (Jar daemon = runWithNoexec("tmp")) {
      assertThat(daemon.api().payments()).isEmpty();
      assertThat(daemon.log()).doesNotContain("ERROR");
    }
    try (Jar daemon = runWithNoexec("tmp data")) {
      assertThat(daemon.exitCode()).isOne();
      assertThat(daemon.log())
          .hasLineCount(1)
          .contains("noexec", "org.sqlite.tmpdir")
          .doesNotContain("backup");
    }
  }

  @Test
  void aLongDerivationIsLoggedAndCanBeStopped() throws IOException {
    try (Jar daemon = Jar.run(folder, base + Wallet.watch("next_index: 1000000"))) {
      daemon.awaitLog("Deriving a watch's addresses", "0 of 1001000");
      assertThat(daemon.terminate()).isZero();
      assertThat(daemon.log()).contains("Stopping before").doesNotContain("Watching");
    }
    try (Jar daemon = Jar.run(folder, base + Wallet.watch("next_index: 5"))) {
      assertThat(daemon.api().json("/v1/watches/shop").path("next_index").asInt()).isEqualTo(5);
    }
  }

  @Test
  void theUnitRestartsItAfterABusyPort() throws IOException {
    try (ServerSocket busy = new ServerSocket(0, 0, InetAddress.getLoopbackAddress());
        Jar daemon = Jar.run(folder, base, "--listen", "127.0.0.1:" + busy.getLocalPort())) {
      assertThat(daemon.exitCode()).isNotZero();
      assertThat(Files.readAllLines(Path.of("deploy/confirmd.service")))
          .contains("Restart=on-failure", "StartLimitIntervalSec=0")
          .noneMatch(
              line ->
                  line.matches("(RestartPrevent|Success)ExitStatus=.*" + daemon.exitCode() + ".*"));
    }
  }

  private String watches(int count, String metadata) {
    return base
        + IntStream.range(0, count)
            .mapToObj(i -> "- address: " + Coins.address(i).text() + "\n" + metadata)
            .collect(joining("", "watches:\n", ""));
  }

  @Test
  void aConfigurationOf40MegabytesRunsInASmallHeapOrSaysWhyNot() throws IOException {
    try (Jar daemon =
        Jar.runAfter(
            "true",
            folder,
            watches(10_000, "  metadata: {note: " + "x".repeat(4000) + "}\n"),
            "-Xmx256m")) {
      daemon.awaitLog("10000 watches in all", "Listening");
    }
    String shared =
        watches(80_000, "  metadata: *m\n")
            .replaceFirst("\\*m", "&m {note: " + "x".repeat(3000) + "}");
    for (String yaml : List.of(watches(720_000, ""), shared, "#" + "x".repeat(40_000_000))) {
      try (Jar daemon = Jar.runAfter("true", folder, yaml, "-Xmx256m")) {
        assertThat(daemon.exitCode()).isEqualTo(2);
        assertThat(daemon.log()).hasLineCount(1).contains("too large for a heap", "-Xmx");
      }
    }
  }

  @Test
  void aLargeConfigurationOnOneLineRunsInASmallHeap() throws IOException {
    String line =
        IntStream.range(0, 4_000)
            .mapToObj(
                i ->
                    "{address: "
                        + Coins.address(i).text()
                        + ", metadata: {note: "
                        + "x".repeat(4000)
                        + "}}")
            .collect(joining(", ", "watches: [", "]\n"));
    try (Jar daemon = Jar.runAfter("true", folder, base + line, "-Xmx256m")) {
      daemon.awaitLog("4000 watches in all", "Listening");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"LANG=C", "LANG=xx_YY.UTF-8", "LANG=C.UTF-8 LC_TIME=xx_YY.UTF-8"})
  void theLauncherOpensAnyPathWhateverTheLocale(String locale) throws IOException {
    Configs.write(folder, base);
    String script =
        "unset LC_ALL LC_CTYPE; cd $1 && mv confirmd.yaml $'caf\\xc3\\xa9.yaml' && "
            + locale
            + " $2/confirmd check --config caf*.yaml; true";
    assertThat(Programs.run("", "bash", "-c", script, "bash", folder, Jar.unpackRelease(folder)))
        .contains("regtest")
        .doesNotContain("UTF-8 locale");
  }

  @Test
  void aWebhookReachesAnInternationalHostAndOneWithUnderscores() throws IOException {
    List<String> requests = new CopyOnWriteArrayList<>();
    HttpServer shop =
        HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    shop.createContext(
        "/",
        exchange -> {
          requests.add(
              exchange.getRequestHeaders().getFirst("Host")
                  + exchange.getRequestURI().getRawPath());
          exchange.sendResponseHeaders(204, -1);
        });
    shop.start();
    String port = ":" + shop.getAddress().getPort();
    String each =
        "- {id: %s, url: 'http://%s"
            + port
            + "/café/оплата', secret: whsec_"
            + "A".repeat(32)
            + "}\n";
    Path hosts =
        Files.writeString(folder.resolve("hosts"), "127.0.0.1 xn--bcher-kva.example my_shop_1\n");
    try (Jar daemon =
        Jar.runAfter(
            "true",
            folder,
            base
                + "webhooks:\n"
                + each.formatted("a", "bücher.example")
                + each.formatted("b", "my_shop_1"),
            "-Djdk.net.hosts.file=" + hosts)) {
      for (String id : List.of("a", "b")) {
        assertThat(daemon.api().start("POST", "/v1/webhooks/" + id + "/test").join().body())
            .contains("HTTP 204");
      }
    } finally {
      shop.stop(0);
    }

    String path = port + "/caf%C3%A9/%D0%BE%D0%BF%D0%BB%D0%B0%D1%82%D0%B0";
    assertThat(requests).containsExactly("xn--bcher-kva.example" + path, "my_shop_1" + path);
  }

  @Test
  void aHostWithAnUnderscoreMayHaveTlsAndMustMatchItsCertificate() throws Exception {
    HttpsServer shop =
        HttpsServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    shop.setHttpsConfigurator(
        new HttpsConfigurator(Certificate.make(folder, "my_shop").forServer()));
    shop.createContext("/", exchange -> exchange.sendResponseHeaders(204, -1));
    shop.start();
    String each =
        "- {id: %s, url: 'https://%1$s:"
            + shop.getAddress().getPort()
            + "', ca_file: my_shop.pem, secret: whsec_"
            + "A".repeat(32)
            + "}\n";
    Path hosts = Files.writeString(folder.resolve("hosts"), "127.0.0.1 my_shop other_shop\n");
    try (Jar daemon =
        Jar.runAfter(
            "true",
            folder,
            base + "webhooks:\n" + each.formatted("my_shop") + each.formatted("other_shop"),
            "-Djdk.net.hosts.file=" + hosts)) {
      assertThat(daemon.api().start("POST", "/v1/webhooks/my_shop/test").join().body())
          .contains("HTTP 204");
      assertThat(daemon.api().start("POST", "/v1/webhooks/other_shop/test").join().body())
          .contains("\"delivered\":false", "match");
    } finally {
      shop.stop(0);
    }
  }

  @Test
  void theDatabasesUrlTakesTlsAndTheDriversOptions() throws Exception {
    try (PostgresServer server = new PostgresServer(folder.resolve("postgres"))) {
      String name = server.create();
      Certificate certificate = Certificate.make(folder, "database");
      // Written by the server, so that the files are its user's.
      Map.of(
              "server.crt",
              Files.readString(certificate.pem()),
              "server.key",
              certificate.keyAsPem())
          .forEach(
              (file, text) ->
                  server.execute(
                      name,
                      "COPY (SELECT unnest(string_to_array('"
                          + text
                          + "', chr(10)))) TO PROGRAM 'umask 077; cat > "
                          + file
                          + "'"));
      server.execute(name, "ALTER SYSTEM SET ssl = on", "SELECT pg_reload_conf()");
      Function<String, String> yaml =
          options ->
              base
                  + server
                      .yaml(name)
                      .replace(
                          server.url(name), server.url(name) + "?sslmode=verify-full" + options);

      try (Jar daemon = Jar.runAfter("true", folder, yaml.apply(""), "-Duser.home=" + folder)) {
        assertThat(daemon.exitCode()).isEqualTo(2);
        assertThat(daemon.log()).contains("add &sslrootcert=FILE");
      }
      try (Jar daemon =
          Jar.run(
              folder,
              yaml.apply(
                  "&sslrootcert=" + certificate.pem() + "&options=-c%20statement_timeout=90000"))) {
        assertThat(daemon.api().json("/v1/status").path("role").asText()).isEqualTo("leader");
      }
    }
  }
}
