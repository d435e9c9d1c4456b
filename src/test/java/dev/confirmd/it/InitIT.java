package dev.confirmd.it;

import static java.nio.charset.StandardCharsets.UTF_16;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.ObjectArrays;
import dev.confirmd.app.config.Config;
import dev.confirmd.app.config.ConfigReader;
import dev.confirmd.app.config.Flags;
import dev.confirmd.app.demo.LoopbackNode;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.regtest.NodeChain;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Jar;
import dev.confirmd.testing.Ports;
import dev.confirmd.testing.Programs;
import dev.confirmd.testing.Wallet;
import dev.confirmd.web.btcpay.PluginStore;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** From an export to a daemon that runs. */
class InitIT {
  @TempDir Path folder;

  private Config written(String name) {
    return ConfigReader.read(folder.resolve(name), Flags.NONE, Map.of());
  }

  private Jar init(String... more) throws IOException {
    return Jar.start(
        folder,
        ObjectArrays.concat(
            new String[] {"init", "--network", "regtest", "--peer", "127.0.0.1:" + Ports.reserve()},
            more,
            String.class));
  }

  @Test
  void withFlagsItWritesAPrivateFileWithFreshSecretsAndNeverOverwrites() throws IOException {
    Files.writeString(
        folder.resolve("wasabi.json"), "{\"ExtPubKey\": \"" + Wallet.ACCOUNT_TPUB + "\"}", UTF_16);
    for (String name : List.of("one.yaml", "two.yaml")) {
      try (Jar init =
          init(
              "--wallet",
              "wasabi.json",
              "--webhook",
              "http://127.0.0.1/a?b='c'",
              "--shop-name",
              "Books: \"new\" & #old",
              "--output",
              name)) {
        assertThat(init.exitCode()).as(init.log()).isZero();
        assertThat(init.out())
            .contains("a Wasabi", Wallet.address(0).text(), "NOT REACHED")
            .doesNotContain("whsec_");
      }
    }
    Config one = written("one.yaml");
    Config two = written("two.yaml");
    assertThat(one.selling().checkout().shop().name()).isEqualTo("Books: \"new\" & #old");
    assertThat(one.watches().get(0).descriptor().scripts(0, 1))
        .containsExactly(Wallet.address(0).script());
    assertThat(one.operator().http().token().reveal())
        .isNotEqualTo(two.operator().http().token().reveal());
    assertThat(one.recipients().webhooks().get(0).secrets().get(0).reveal())
        .isNotEqualTo(two.recipients().webhooks().get(0).secrets().get(0).reveal());
    assertThat(Files.getPosixFilePermissions(folder.resolve("one.yaml")))
        .isEqualTo(PosixFilePermissions.fromString("rw-------"));

    String before = Files.readString(folder.resolve("one.yaml"));
    try (Jar again = init("--wallet", "wasabi.json", "--output", "one.yaml")) {
      assertThat(again.exitCode()).isEqualTo(2);
      assertThat(again.log()).contains("never overwrites");
    }
    assertThat(folder.resolve("one.yaml")).hasContent(before);
  }

  @Test
  void forAStoreItPrintsTheThreeValuesToPaste() throws IOException {
    try (Jar init =
        init(
            "--wallet",
            Wallet.ACCOUNT_TPUB,
            "--first-address",
            Wallet.address(0).text(),
            "--store-webhook",
            "https://shop.example/hook",
            "--public-url",
            "https://pay.shop.example")) {
      assertThat(init.exitCode()).as(init.log()).isZero();
      PluginStore store = written("confirmd.yaml").selling().stores().get(0);
      assertThat(init.out())
          .containsSubsequence(
              "URL  https://pay.shop.example\n",
              store.key().reveal() + "\n",
              store.id() + "\n",
              "Webhook secret     " + store.hooks().configured().get(0).secret().reveal() + "\n",
              "gap limit");
      assertThat(store.hooks().shopUrl()).hasHost("shop.example");
    }
  }

  @Test
  void aDoubtOrASecretLeavesNoFile() throws IOException {
    for (Map.Entry<String, String> refusal :
        Map.of(
                Wallet.ACCOUNT_TPUB,
                "--first-address: the export alone leaves a doubt",
                Wallet.TPRV,
                "private key",
                "missing.json",
                "neither a file that exists")
            .entrySet()) {
      try (Jar init = init("--wallet", refusal.getKey())) {
        assertThat(init.exitCode()).isEqualTo(2);
        assertThat(init.log() + init.out())
            .contains(refusal.getValue())
            .doesNotContain(refusal.getKey());
      }
    }
    assertThat(folder.resolve("confirmd.yaml")).doesNotExist();
  }

  @Test
  void onATerminalItAsksUntilEachAnswerWillDo() throws IOException {
    Programs.find("install util-linux", "script");
    NodeChain chain = new NodeChain();
    chain.mine(Instant.now(), List.of());
    try (LoopbackNode node = new LoopbackNode(Network.REGTEST, chain, 0)) {
      String answers =
          String.join(
              "\n",
              "regtest",
              "missing.json",
              Wallet.ACCOUNT_TPUB,
              "",
              Coins.TILL.text(),
              Wallet.address(4).text(),
              "",
              "127.0.0.1:" + Ports.reserve(),
              "",
              node.address().toString(),
              "careful",
              "",
              "",
              "",
              "",
              "",
              "");
      String command =
          Jar.unpackRelease(folder).resolve("confirmd")
              + " init --output "
              + folder.resolve("shop.yaml");

      assertThat(Programs.run(answers, "script", "-qec", command, "/dev/null"))
          .containsSubsequence(
              "neither a file",
              "leaves a doubt",
              "no reading of it",
              "p2wpkh",
              "NOT REACHED",
              "at height 1",
              "quick",
              " min on average",
              "Wrote");

      assertThat(written("shop.yaml").rules().policies().get("default").attackerShare())
          .isEqualTo(0.2);
      try (Jar daemon =
          Jar.start(folder, "run", "--config", "shop.yaml", "--listen", "127.0.0.1:0")) {
        Client api =
            new Client(
                daemon.api().address(), written("shop.yaml").operator().http().token().reveal());
        api.awaitSyncedAt(chain.tip());
        assertThat(
                api.start("POST", "/v1/invoices", "{\"amount_sats\": 1000, \"watch_id\": \"shop\"}")
                    .join()
                    .body())
            .contains(Wallet.address(4).text(), "\"warnings\":[]");
      }
    }
  }
}
