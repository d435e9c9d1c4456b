package dev.confirmd.it;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import dev.confirmd.app.demo.LoopbackNode;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.regtest.NodeChain;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Core;
import dev.confirmd.testing.Jar;
import dev.confirmd.testing.Ports;
import dev.confirmd.testing.Programs;
import dev.confirmd.testing.Wait;
import dev.confirmd.testing.Wallet;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.MatchResult;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Types the manual's walk-throughs into a shell, in the release archive. After each {@code sh}
 * block it waits for the lines of any {@code text} block that follows, where … stands for anything.
 */
class ManualIT {
  @TempDir Path folder;
  private Path output;
  private Process shell;

  /** What is typed in place of what the page says: free ports, and a wallet. */
  private final Map<String, String> replaced = new LinkedHashMap<>();

  private Path release;

  @BeforeEach
  void unpack() throws IOException {
    Programs.find("install curl", "curl");
    release = Jar.unpackRelease(folder);
    output = folder.resolve("output");
    replaced.put("8377", "" + Ports.reserve());
  }

  private String listen() {
    return "\nhttp: {listen: '127.0.0.1:" + replaced.get("8377") + "'}\n";
  }

  private void withAWalletAt(LoopbackNode node) throws IOException {
    replaced.put("127.0.0.1:8333", node.address().toString());
    Files.writeString(release.resolve("wallet.txt"), Wallet.ACCOUNT_TPUB);
    replaced.put("bc1q…", Wallet.address(0).text() + " --network regtest");
    replaced.put("run --config", "run --listen 127.0.0.1:" + replaced.get("8377") + " --config");
  }

  private void follow(String page) throws IOException {
    shell =
        new ProcessBuilder("bash", "-e")
            .directory(release.toFile())
            .redirectErrorStream(true)
            .redirectOutput(output.toFile())
            .start();
    for (MatchResult block :
        Pattern.compile("(?ms)^```(sh|text)\\n(.*?)^```")
            .matcher(Files.readString(release.resolve(page)))
            .results()
            .toList()) {
      if (block.group(1).equals("sh")) {
        String done = "done at " + block.start();
        shell
            .getOutputStream()
            .write((localised(block.group(2)) + "echo; echo " + done + "\n").getBytes(UTF_8));
        shell.getOutputStream().flush();
        awaitLine(done);
      } else {
        block.group(2).lines().forEach(this::awaitLine);
      }
    }
  }

  private String localised(String text) {
    return Pattern.compile(replaced.keySet().stream().map(Pattern::quote).collect(joining("|")))
        .matcher(text)
        .replaceAll(match -> Matcher.quoteReplacement(replaced.get(match.group())));
  }

  private void awaitLine(String shown) {
    String pattern =
        Splitter.on('…')
            .splitToStream(shown)
            .map(Pattern::quote)
            .collect(joining(".*", "(?m)^", "$"));
    Wait.patiently()
        .untilAsserted(() -> assertThat(Files.readString(output)).containsPattern(pattern));
  }

  @AfterEach
  void stopAll() throws IOException {
    if (shell != null) {
      shell
          .descendants()
          .forEach(
              child -> {
                child.destroy();
                child.onExit().join();
              });
      shell.destroy();
    }
    // A node that has made itself a daemon is no descendant.
    ProcessHandle.allProcesses()
        .filter(process -> process.info().commandLine().orElse("").contains("-datadir=" + folder))
        .forEach(
            node -> {
              node.destroy();
              node.onExit().join();
            });
  }

  @Test
  void theShopsPageLeadsToAShippedOrder() throws IOException {
    Programs.find("install python3", "python3");
    NodeChain chain = new NodeChain();
    chain.mine(Instant.now(), List.of());
    try (LoopbackNode node = new LoopbackNode(Network.REGTEST, chain, 0)) {
      replaced.put("9000", "" + Ports.reserve());
      replaced.put("receiver.py", "receiver.py " + replaced.get("9000"));
      withAWalletAt(node);
      follow("docs/tutorials/shop.md");

      node.mine(Instant.now(), Coins.spend(Coins.coin(1), Coins.to(Wallet.address(0), 250_000)));
      IntStream.range(0, 3).forEach(unused -> node.mine(Instant.now()));
      awaitLine("SHIP order-1001");
    }
  }

  @Test
  void theExchangesPageLeadsToACreditedDepositAndHandlesOwnMoneyAndARevocation()
      throws IOException {
    Programs.find("install python3", "python3");
    NodeChain chain = new NodeChain();
    chain.mine(Instant.now(), List.of());
    try (LoopbackNode node = new LoopbackNode(Network.REGTEST, chain, 0)) {
      replaced.put("9000", "" + Ports.reserve());
      replaced.put("deposits.py", "deposits.py " + replaced.get("9000"));
      withAWalletAt(node);
      follow("docs/tutorials/exchange.md");

      RawTx deposit = Coins.spend(Coins.coin(1), Coins.to(Wallet.address(0), 250_000));
      RawTx own =
          RawTx.of(
              List.of(deposit.output(0), Coins.coin(2)),
              List.of(Coins.to(Wallet.address(0), 900_000)));
      node.mine(Instant.now(), deposit, own, Wallet.payment(7));
      IntStream.range(0, 3).forEach(unused -> node.mine(Instant.now()));
      awaitLine("CREDIT customer-17 250000: balance 250000");
      awaitLine("REVIEW " + own.output(0) + ": sent from your own wallet");
      awaitLine("REVIEW …: no customer has " + Wallet.address(7).text());

      synchronized (chain) {
        chain.rewind(chain.height() - 4);
        IntStream.range(0, 4).forEach(unused -> chain.mine(Instant.now(), List.of()));
      }
      node.mine(Instant.now());
      awaitLine("DEBIT customer-17 250000: balance 0");
      awaitLine("UNDO " + own.output(0) + ": it was taken back");
    }
  }

  @Test
  void theCheckoutsPageLeadsToAPaidLink() throws IOException {
    NodeChain chain = new NodeChain();
    chain.mine(Instant.now(), List.of());
    try (LoopbackNode node = new LoopbackNode(Network.REGTEST, chain, 0)) {
      String checkout = "127.0.0.1:" + Ports.reserve();
      withAWalletAt(node);
      replaced.put(
          "echo 'prices", "sed -i s/127.0.0.1:8378/" + checkout + "/ shop.yaml; echo 'prices");

      follow("docs/tutorials/link.md");
      node.mine(Instant.now(), Coins.spend(Coins.coin(1), Coins.to(Wallet.address(0), 31_250)));
      IntStream.range(0, 3).forEach(unused -> node.mine(Instant.now()));

      String link =
          checkout
              + Files.readString(output)
                  .replaceFirst("(?s).*https://pay.shop.example(/i/\\w+).*", "$1");
      Wait.patiently()
          .untilAsserted(
              () -> assertThat(Client.visit(link).body()).contains("Main Street Books", "Paid."));
    }
  }

  @Test
  void wooCommercesPageGivesTheValuesToPaste() throws IOException {
    try (LoopbackNode node = new LoopbackNode(Network.REGTEST, new NodeChain(), 0)) {
      withAWalletAt(node);
      follow("docs/tutorials/woocommerce.md");
    }
  }

  @Test
  void theRegtestPageTakesAPaymentAndTakesItBack() throws IOException {
    Path bitcoind = Core.program();
    replaced.put("$(mktemp -d)", "$(mktemp -d -p " + folder + ")");
    replaced.put("bitcoind -", bitcoind + " -");
    replaced.put("bitcoin-cli", Programs.find("install Bitcoin Core", "bitcoin-cli").toString());
    replaced.put("18443", "" + Ports.reserve());
    replaced.put("18444", "" + Ports.reserve());
    Path config = release.resolve("config/regtest.yaml");
    Files.writeString(config, localised(Files.readString(config)) + listen());

    follow("docs/tutorials/regtest.md");

    assertThat(release.resolve("config/data-regtest")).doesNotExist();
  }
}
