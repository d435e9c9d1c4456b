package dev.confirmd.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import dev.confirmd.app.demo.LoopbackNode;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.regtest.NodeChain;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Configs;
import dev.confirmd.testing.Jar;
import dev.confirmd.testing.Ports;
import dev.confirmd.testing.PostgresServer;
import dev.confirmd.testing.Programs;
import dev.confirmd.testing.Wait;
import java.io.IOException;
import java.net.URLEncoder;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.api.parallel.Execution;
import org.junit.jupiter.api.parallel.ExecutionMode;

/** The dashboards and the alert rules, against a real Prometheus. */
class MonitoringIT {
  private static final String PACKAGE = "install the prometheus package";
  private static final Pattern LABEL_VALUES = Pattern.compile("label_values\\((.*), (\\w+)\\)");

  @TempDir Path folder;

  private static List<JsonNode> dashboards() throws IOException {
    List<JsonNode> all = new ArrayList<>();
    try (Stream<Path> files = Files.list(Path.of("grafana", "dashboards"))) {
      for (Path file : files.toList()) {
        all.add(Client.parse(Files.readString(file)));
      }
    }
    return all;
  }

  /** With the shipped rules, and a second job that is no confirmd. */
  private Process startPrometheus(Client prometheus, String target) throws IOException {
    Files.copy(Path.of("deploy", "alerts.yml"), folder.resolve("alerts.yml"));
    Path settings =
        Files.writeString(
            folder.resolve("prometheus.yml"),
            Files.readString(Path.of("deploy", "prometheus.yml"))
                    .replace("127.0.0.1:8377", target)
                    .replaceAll("_interval: \\d+s", "_interval: 1s")
                + "  - {job_name: other, static_configs: [{targets: ['"
                + prometheus.address()
                + "']}]}\n");
    return new ProcessBuilder(
            Programs.find(PACKAGE, "prometheus").toString(),
            "--config.file=" + settings,
            "--storage.tsdb.path=" + folder.resolve("series"),
            "--web.listen-address=" + prometheus.address())
        .redirectErrorStream(true)
        .redirectOutput(folder.resolve("prometheus.log").toFile())
        .start();
  }

  @Test
  @Execution(ExecutionMode.CONCURRENT)
  void theAlertsFireWhenPostgresRefusesCommits() throws IOException {
    PostgresServer postgres = PostgresServer.shared();
    String database = postgres.create();
    NodeChain chain = new NodeChain();
    chain.mine(Instant.now(), List.of());
    Client prometheus = new Client("127.0.0.1:" + Ports.reserve(), "");
    try (LoopbackNode node = new LoopbackNode(Network.REGTEST, chain, 0);
        Jar daemon =
            Jar.run(folder, Configs.base("regtest", node.address()) + postgres.yaml(database))) {
      daemon.api().awaitSyncedAt(chain.tip());
      Process server = startPrometheus(prometheus, daemon.api().address());
      try {
        Wait.patiently()
            .ignoreExceptions()
            .until(
                () ->
                    prometheus
                        .json("/api/v1/query?query=confirmd_leader")
                        .toString()
                        .contains("confirmd_leader"));
        postgres.refuseBlocks(database);
        node.mine(Instant.now());

        Wait.patiently()
            .atMost(Duration.ofMinutes(4))
            .pollInterval(Duration.ofSeconds(1))
            .untilAsserted(
                () ->
                    assertThat(prometheus.json("/api/v1/alerts").at("/data/alerts"))
                        .filteredOn(alert -> alert.path("state").asText().equals("firing"))
                        .extracting(alert -> alert.at("/labels/alertname").asText())
                        .contains("ConfirmdCommitsFailing", "ConfirmdLeadUnstable"));
      } finally {
        server.destroyForcibly().onExit().join();
      }
    }
  }

  @Test
  @Execution(ExecutionMode.CONCURRENT)
  void everyQueryOfEveryPanelReturnsDataFromTheDemoAndFromNoOtherJob() throws IOException {
    Path promtool = Programs.find(PACKAGE, "promtool");
    String target = "127.0.0.1:" + Ports.reserve();
    Client prometheus = new Client("127.0.0.1:" + Ports.reserve(), "");
    Process server = startPrometheus(prometheus, target);
    try {
      Instant start = Instant.now();
      Wait.patiently().ignoreExceptions().until(() -> !values(prometheus, "up", start).isEmpty());
      try (Jar demo = Jar.start(folder, "demo", "--listen", target)) {
        Wait.until("the story is over", () -> demo.out().contains("Watch their risk at"));
        List<String> queries = new ArrayList<>();
        for (JsonNode dashboard : dashboards()) {
          queries.addAll(dashboard.findValuesAsText("expr"));
          for (String variable : dashboard.findValuesAsText("definition")) {
            queries.add(
                LABEL_VALUES
                    .matcher(variable)
                    .replaceFirst("count by ($2) ($1) unless on ($2) vector(1)"));
          }
        }
        assertThat(queries).hasSizeGreaterThan(40);
        queries.add("ALERTS{alertname='ConfirmdPaymentRevoked', alertstate='firing'}");
        queries.add("ALERTS{alertname='ConfirmdPaymentSafe', alertstate='firing'}");
        for (String query : queries) {
          Wait.patiently()
              .untilAsserted(
                  () ->
                      assertThat(values(prometheus, query, start))
                          .as(query)
                          .anyMatch(value -> !value.matches("NaN|.Inf")));
          assertThat(values(prometheus, query.replace("$job", "other"), start))
              .as(query)
              .matches(found -> found.isEmpty() || !query.contains("$job"));
        }
        String metrics = new Client(target, "").get("/metrics").body();
        assertThat(metrics).contains("confirmd_payment_risk_ratio{", "jvm_memory_used_bytes{");
        assertThat(Programs.run(metrics, promtool, "check", "metrics")).isEmpty();
      }
    } finally {
      server.destroyForcibly().onExit().join();
    }
  }

  /** Runs a query since the start, with the variables as Grafana would fill them in. */
  private static List<String> values(Client prometheus, String query, Instant start) {
    String filled =
        query
            .replace("$job", ".+")
            .replace("$instance", ".+")
            .replace("$attacker_share", "0.1")
            .replace("$__rate_interval", "5s")
            .replace("$__range_s", "3600")
            .replace("$__range", "1h");
    List<String> values = new ArrayList<>();
    prometheus
        .json(
            "/api/v1/query_range?step=1&start=%s&end=%s&query=%s"
                .formatted(
                    start.getEpochSecond(),
                    Instant.now().getEpochSecond(),
                    URLEncoder.encode(filled, UTF_8)))
        .findValues("values")
        .forEach(series -> series.forEach(point -> values.add(point.get(1).asText())));
    return values;
  }

  @Test
  void theDashboardsKeepToGrafanasConventions() throws IOException {
    assertThat(dashboards())
        .extracting(dashboard -> dashboard.path("uid").asText())
        .containsExactlyInAnyOrder("confirmd-live-risk", "confirmd-operations");
    for (JsonNode dashboard : dashboards()) {
      assertThat(dashboard.fieldNames()).toIterable().doesNotContain("id", "__inputs");
      assertThat(dashboard.findValues("datasource"))
          .allMatch(source -> source.path("uid").asText().equals("${datasource}"));
      for (JsonNode panel : dashboard.path("panels")) {
        assertThat(panel.path("description").asText()).isNotEmpty();
        assertThat(panel.at("/fieldConfig/defaults/unit").asText()).isNotEmpty();
        assertThat(panel.findValuesAsText("expr"))
            .isNotEmpty()
            .allSatisfy(
                query ->
                    assertThat(query)
                        .contains("{job=~\"$job\", instance=~\"$instance\"")
                        .doesNotContainPattern("\\[\\d"));
      }
    }
  }

  @Test
  void eachAlertFiresAndStaysQuietWhenItShould() throws IOException {
    Path cases = Path.of("src", "test", "prometheus", "alerts-test.yml");
    assertThat(Programs.run("", Programs.find(PACKAGE, "promtool"), "test", "rules", cases))
        .contains("SUCCESS");
    assertThat(Files.readString(cases))
        .contains(alerts().stream().map(name -> "alertname=\"" + name + "\"").toList());
  }

  @Test
  void eachAlertHasItsRunbook() throws IOException {
    for (String name : alerts()) {
      assertThat(Path.of("deploy", "alerts.yml"))
          .content()
          .contains("docs/how-to/runbooks.md#" + name.toLowerCase(Locale.ROOT) + "\n");
      assertThat(Path.of("docs/how-to/runbooks.md")).content(UTF_8).contains("### " + name + "\n");
    }
  }

  private static List<String> alerts() throws IOException {
    List<String> names =
        Pattern.compile("- alert: (\\w+)")
            .matcher(Files.readString(Path.of("deploy", "alerts.yml")))
            .results()
            .map(match -> match.group(1))
            .toList();
    assertThat(names).isNotEmpty();
    return names;
  }
}
