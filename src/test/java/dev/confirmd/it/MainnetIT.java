package dev.confirmd.it;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.fasterxml.jackson.databind.JsonNode;
import com.google.common.base.Splitter;
import com.google.common.collect.ImmutableMultiset;
import com.google.common.collect.Multiset;
import dev.confirmd.app.demo.LoopbackNode;
import dev.confirmd.bitcoin.Header;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.regtest.NodeChain;
import dev.confirmd.testing.Client;
import dev.confirmd.testing.Configs;
import dev.confirmd.testing.Jar;
import dev.confirmd.testing.SharedData;
import dev.confirmd.testing.Wait;
import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;
import org.bitcoinj.base.BitcoinNetwork;
import org.bitcoinj.core.Block;
import org.bitcoinj.core.Transaction;
import org.bitcoinj.core.TransactionOutput;
import org.bitcoinj.script.ScriptPattern;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class MainnetIT {
  private static final int HEIGHT = 830_000;

  @TempDir Path folder;

  /** Real headers, of which only one has its block. */
  private static NodeChain realChain() throws IOException {
    byte[] block = SharedData.bytes("blocks/" + HEIGHT + ".bin");
    List<Header> headers = SharedData.mainnetHeaders();
    NodeChain chain = new NodeChain(headers.get(0), SharedData.FIRST_MAINNET_HEADER);
    headers.stream()
        .skip(1)
        .forEach(header -> chain.append(header, chain.height() + 1 == HEIGHT ? block : null));
    return chain;
  }

  @Test
  void theRealPaymentsOfBlock830000AreReported() throws IOException {
    byte[] block = SharedData.bytes("blocks/" + HEIGHT + ".bin");
    // From script to address with bitcoinj, which is the reverse of what the daemon does.
    Map<String, String> expected = new HashMap<>();
    Set<String> addresses = new TreeSet<>();
    for (Transaction tx : Block.read(ByteBuffer.wrap(block)).getTransactions()) {
      for (TransactionOutput output : tx.getOutputs()) {
        var script = output.getScriptPubKey();
        if (ScriptPattern.isP2PKH(script)
            || ScriptPattern.isP2SH(script)
            || ScriptPattern.isP2WH(script)
            || ScriptPattern.isP2TR(script)) {
          String address = script.getToAddress(BitcoinNetwork.MAINNET).toString();
          if (address.hashCode() % 4 == 0) {
            addresses.add(address);
            expected.put(
                tx.getTxId() + ":" + output.getIndex(), address + " " + output.getValue().value);
          }
        }
      }
    }
    assertThat(
            addresses.stream()
                .map(
                    address ->
                        address.startsWith("bc1")
                            ? address.substring(0, 4) + address.length()
                            : address.substring(0, 1)))
        .contains("1", "3", "bc1q42", "bc1q62", "bc1p62");

    String watches =
        addresses.stream()
            .map(address -> "- address: " + address + "\n")
            .collect(joining("", "watches:\n", ""));
    try (LoopbackNode node = new LoopbackNode(Network.MAINNET, realChain(), 0);
        Jar daemon =
            Jar.run(
                folder,
                Configs.base("mainnet", node.address())
                    + "start_height: "
                    + HEIGHT
                    + "\n"
                    + watches)) {
      Client api = daemon.api();
      api.awaitProblem("No peer gives block 830001");
      Wait.until(
          "the block is committed", () -> api.json("/v1/status").path("height").asInt() == HEIGHT);

      List<JsonNode> payments = api.payments();
      // Some addresses in this block collect inscriptions, and get more dust than is followed at
      // once.
      Set<String> ids =
          payments.stream().map(payment -> payment.path("id").asText()).collect(Collectors.toSet());
      Multiset<String> dust =
          payments.stream()
              .filter(payment -> payment.path("amount_sats").asLong() < 1_000)
              .map(payment -> payment.path("address").asText())
              .collect(ImmutableMultiset.toImmutableMultiset());
      expected
          .entrySet()
          .removeIf(
              output -> {
                List<String> addressAndSats = Splitter.on(' ').splitToList(output.getValue());
                return !ids.contains(output.getKey())
                    && Long.parseLong(addressAndSats.get(1)) < 1_000
                    && dust.count(addressAndSats.get(0)) >= 20;
              });
      assertThat(
              payments.stream()
                  .collect(
                      Collectors.toMap(
                          payment -> payment.path("id").asText(),
                          payment ->
                              payment.path("address").asText()
                                  + " "
                                  + payment.path("amount_sats").asLong())))
          .isEqualTo(expected);
      assertThat(payments)
          .allMatch(
              payment ->
                  payment.at("/blocks/0/height").asInt() == HEIGHT
                      && payment.path("state").asText().equals("confirming"));
      assertThat(api.get("/readyz").statusCode()).isEqualTo(503);
      System.out.println(
          payments.size() + " payments to " + addresses.size() + " addresses in block " + HEIGHT);
    }
  }

  @Test
  void aRescanReachesBelowTheCheckpointThatTheDaemonStartedFrom() throws IOException {
    Transaction last =
        Block.read(ByteBuffer.wrap(SharedData.bytes("blocks/" + HEIGHT + ".bin")))
            .getTransactions()
            .get(1850);
    String watch =
        "watches: [{since_height: "
            + HEIGHT
            + ", address: "
            + last.getOutput(0).getScriptPubKey().getToAddress(BitcoinNetwork.MAINNET)
            + "}]";
    try (LoopbackNode node = new LoopbackNode(Network.MAINNET, realChain(), 0);
        Jar daemon =
            Jar.run(
                folder,
                Configs.base("mainnet", node.address()) + "start_height: 830593\n" + watch)) {
      JsonNode payment = daemon.api().awaitState(last.getTxId() + ":0", "confirming");

      assertThat(daemon.log()).contains("at height 830592");
      assertThat(
              List.of(
                  payment.path("confirmations").asInt(),
                  payment.path("historical").asBoolean(),
                  payment.at("/blocks/99/hash").asText()))
          .isEqualTo(
              List.of(
                  593,
                  true,
                  SharedData.mainnetHeaders()
                      .get(HEIGHT + 99 - SharedData.FIRST_MAINNET_HEADER)
                      .toString()));
    }
  }

  @Test
  void aNodeWhoseTipIsOverADayOldIsNotInSync() throws IOException {
    List<Header> headers = SharedData.headers("signet-0-2015.bin");
    NodeChain chain = new NodeChain(headers.get(0), 0);
    headers.stream().skip(1).forEach(header -> chain.append(header, null));
    try (LoopbackNode node = new LoopbackNode(Network.SIGNET, chain, 0);
        Jar daemon =
            Jar.run(folder, Configs.base("signet", node.address()) + "start_height: 2016")) {
      daemon.api().awaitProblem("at height 2015", "over 24 hours ago");

      assertThat(daemon.api().get("/readyz").statusCode()).isEqualTo(503);
    }
  }
}
