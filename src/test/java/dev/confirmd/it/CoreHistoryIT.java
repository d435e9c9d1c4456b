package dev.confirmd.it;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.withinPercentage;

import com.fasterxml.jackson.databind.JsonNode;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Configs;
import dev.confirmd.testing.Core;
import dev.confirmd.testing.Jar;
import dev.confirmd.testing.Paper;
import java.io.IOException;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The history model beside Bitcoin Core, whose blocks are stamped as if a day had passed. */
class CoreHistoryIT {
  @TempDir Path folder;

  private static double riskByTheFormula(Core core, JsonNode payment) {
    int clock = payment.at("/blocks/0/height").asInt() - 1;
    double[] stamps =
        IntStream.rangeClosed(clock - 144, clock)
            .mapToDouble(
                height ->
                    core.call("getblockheader", core.call("getblockhash", height).asText())
                        .path("time")
                        .asDouble())
            .toArray();
    double now = stamps[144] + payment.path("elapsed_seconds").asDouble();
    return Paper.historyRisk(
        payment.path("confirmations").asInt(),
        0.1,
        true,
        Arrays.stream(stamps).map(stamp -> now - stamp).toArray());
  }

  /** Returns the payment. */
  private static JsonNode assertAsTheFormulaSays(Core core, Client api, String id) {
    api.awaitSyncedAt(core.tip());
    JsonNode payment = api.payment(id);
    double risk = riskByTheFormula(core, payment);
    assertThat(payment.path("risk").asDouble()).isCloseTo(risk, withinPercentage(1e-6));
    return api.awaitState(id, risk < 0.001 ? "safe" : "confirming");
  }

  @Test
  void aPaymentAfterAGapWaitsAsTheFormulaSaysAcrossARestartAndAReorganisation() throws IOException {
    try (Core core = Core.funded(folder.resolve("core"), "-whitelist=noban@127.0.0.1")) {
      for (int ago = 144; ago >= 0; ago--) {
        core.call(
            "setmocktime",
            Instant.now().minus(Duration.ofMinutes(95 + 10L * ago)).getEpochSecond());
        core.mine(1);
      }
      core.call("setmocktime", 0);
      String yaml =
          Configs.base("regtest", core.address())
              + Configs.WATCHES
              + "risk: {timestamp_slack: 0s}\npolicies: {default: {model: history, attacker_hash_rate: added}}";
      String id;
      String first;
      try (Jar daemon = Jar.run(folder, yaml)) {
        Client api = daemon.api();
        api.awaitSyncedAt(core.mine(1));
        assertThat(api.json("/v1/overview").at("/head_starts/1/mean_blocks").asDouble())
            .isBetween(0.4, 0.5);
        assertThat(api.get("/metrics").body())
            .contains("confirmd_head_start_blocks{attacker_share=\"0.1\"} 0.4");
        id = core.pay(Coins.TILL.text(), 50_000);
        first = core.mine(1);
        for (int z = 1; z < 4; z++) {
          assertAsTheFormulaSays(core, api, id);
          core.mine(1);
        }
        // The paper's model releases it here.
        assertThat(assertAsTheFormulaSays(core, api, id).path("state").asText())
            .isEqualTo("confirming");
      }
      try (Jar daemon = Jar.run(folder, yaml)) {
        Client api = daemon.api();
        assertCheckableByTheCommand(api, assertAsTheFormulaSays(core, api, id));

        // It moves up a block, which takes one from the attacker's lead.
        core.call("invalidateblock", first);
        core.mineOnly();
        core.mine(4);
        JsonNode payment = assertAsTheFormulaSays(core, api, id);
        while (payment.path("state").asText().equals("confirming")) {
          core.mine(1);
          payment = assertAsTheFormulaSays(core, api, id);
        }
        assertThat(payment.path("confirmations").asInt()).isGreaterThan(4);
        assertCheckableByTheCommand(api, payment);
      }
    }
  }

  private void assertCheckableByTheCommand(Client api, JsonNode payment) throws IOException {
    JsonNode start = payment.path("assumptions");
    try (Jar risk =
        Jar.start(
            folder,
            "risk",
            "--json",
            "-z",
            payment.path("confirmations").asText(),
            "-t",
            payment.path("elapsed_seconds") + "s",
            "-q",
            start.path("attacker_share").asText(),
            "--model",
            start.path("model").asText(),
            "--attacker-hash-rate",
            start.path("attacker_hash_rate").asText(),
            "--block-interval",
            start.path("block_interval_seconds") + "s",
            "--before",
            api.json(start.path("history").asText()).path("before").asText())) {
      assertThat(risk.exitCode()).as(risk.log()).isZero();
      assertThat(Client.parse(risk.out()).path("risk")).isEqualTo(payment.path("risk"));
      assertThat(Client.parse(risk.out()).path("head_start")).isEqualTo(payment.path("head_start"));
    }
  }
}
