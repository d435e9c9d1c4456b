package dev.confirmd.node.sync;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.primitives.Bytes;
import dev.confirmd.app.demo.LoopbackNode;
import dev.confirmd.bitcoin.Frames;
import dev.confirmd.bitcoin.Header;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.Outpoint;
import dev.confirmd.bitcoin.regtest.NodeChain;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.LiveTest;
import dev.confirmd.testing.Slow;
import dev.confirmd.testing.Wait;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import java.util.function.UnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.bitcoinj.base.Sha256Hash;
import org.bitcoinj.base.VarInt;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/** Each test has a node of its own making misbehave, and then has the honest block accepted. */
@Slow
class BadPeerTest extends LiveTest {
  private static final RawTx FORGED = Coins.payment(66, 9_000_000);

  private static byte[] frame(String command, byte[] payload) {
    return Frames.of(Network.REGTEST, command, payload);
  }

  /** Rewrites every message of one kind. */
  private void tamper(String command, UnaryOperator<byte[]> wholeFrame) {
    node.frameWith(
        (sent, payload) -> sent.equals(command) ? wholeFrame.apply(payload) : frame(sent, payload));
  }

  private void assertRefusedAndThenRecovers(String reason) {
    // The reason shows only until the next connection, which is soon, so every status is looked at.
    Wait.patiently()
        .pollInterval(Duration.ofMillis(2))
        .untilAsserted(() -> assertThat(daemon.status().problems().toString()).contains(reason));
    assertThat(api.payments()).isEmpty();

    node.frameWith(BadPeerTest::frame);

    assertThat(api.awaitState(ID, "confirming").path("confirmations").asInt()).isEqualTo(1);
    assertThat(api.payments()).hasSize(1);
  }

  @ParameterizedTest
  @CsvSource({
    "proof of work, 0x207fffff, 60, false",
    "wrong difficulty, 0x207ffffe, 60, true",
    "no later than, 0x207fffff, -999999999, true",
    "two hours ahead, 0x207fffff, 9000, true"
  })
  void aBadHeader(String reason, int bits, int seconds, boolean withWork) {
    startInSync();
    Sha256Hash parent = chain.tip().hash();
    RawTx coinbase = Coins.spend(Outpoint.NOTHING, Coins.to(Coins.TILL, 1));
    Header bad =
        IntStream.range(0, 1000)
            .mapToObj(
                nonce ->
                    Header.of(
                        4,
                        parent,
                        coinbase.txid(),
                        Instant.now().plusSeconds(seconds),
                        bits,
                        nonce))
            .filter(header -> header.meetsTarget() == withWork)
            .findFirst()
            .orElseThrow();
    tamper(
        "headers",
        honest ->
            Bytes.concat(
                frame("headers", Frames.list(List.of(Arrays.copyOf(bad.serialize(), 81)))),
                frame(
                    "block",
                    Bytes.concat(bad.serialize(), Frames.list(List.of(coinbase.serialize()))))));
    node.mine(Instant.now(), PAY);

    assertRefusedAndThenRecovers(reason);
  }

  static Stream<Arguments> badBlocks() {
    RawTx last = Coins.spend(Coins.coin(2), Coins.to(Coins.PAYER, 1));
    // The honest block has three transactions, so a fourth that repeats the third keeps its root.
    Function<RawTx, UnaryOperator<byte[]>> appending =
        tx ->
            honest -> {
              byte[] block = Bytes.concat(honest, tx.serialize());
              block[Header.BYTES]++;
              return frame("block", block);
            };
    return Stream.<Map.Entry<String, UnaryOperator<byte[]>>>of(
            Map.entry("does not match its merkle root", appending.apply(FORGED)),
            Map.entry("repeats a transaction", appending.apply(last)),
            Map.entry(
                "is cut short", honest -> frame("block", Arrays.copyOf(honest, honest.length - 3))),
            Map.entry(
                "an impossible length",
                honest ->
                    frame(
                        "block",
                        Bytes.concat(
                            Arrays.copyOf(honest, Header.BYTES),
                            VarInt.of(Integer.MAX_VALUE).serialize()))),
            Map.entry(
                "a message of 4000001 bytes",
                honest -> Arrays.copyOf(frame("block", new byte[4_000_001]), 100)),
            Map.entry(
                "a wrong checksum",
                honest ->
                    Bytes.concat(Arrays.copyOf(frame("tx", honest), 24), new byte[honest.length])),
            Map.entry("does not speak regtest", honest -> new byte[100_000]),
            Map.entry(
                "a list of 2001 items", honest -> frame("headers", VarInt.of(2001).serialize())),
            Map.entry(
                "a list of 2147483647 items",
                honest -> frame("inv", VarInt.of(Integer.MAX_VALUE).serialize())),
            Map.entry(
                "has not answered",
                honest -> Arrays.copyOf(frame("block", new byte[4_000_000]), 1000)),
            Map.entry("No peer gives block 2", honest -> new byte[0]))
        .map(entry -> Arguments.of(entry.getKey(), entry.getValue(), last));
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("badBlocks")
  void aBadAnswerToARequestForABlock(String reason, UnaryOperator<byte[]> answer, RawTx last) {
    startInSync();
    tamper("block", answer);
    node.mine(Instant.now(), PAY, last);

    assertRefusedAndThenRecovers(reason);
  }

  @Test
  void aPeerThatHoldsTheSocketOpenInSilenceIsDroppedAndDialledAgain() {
    startInSync();
    node.frameWith((command, payload) -> new byte[0]);
    node.mine(Instant.now(), PAY);
    api.awaitProblem("has not answered");
    assertThat(api.get("/readyz").statusCode()).isEqualTo(503);

    assertRefusedAndThenRecovers("has not answered");
  }

  @Test
  void endlessForksAreCutOff() {
    startInSync();
    Sha256Hash genesis = Network.REGTEST.genesis().hash();
    Instant now = Instant.now();
    Iterator<Header> forks =
        IntStream.iterate(0, nonce -> nonce + 1)
            .mapToObj(nonce -> Header.of(4, genesis, genesis, now, 0x207fffff, nonce))
            .filter(Header::meetsTarget)
            .iterator();
    tamper(
        "headers",
        honest ->
            frame(
                "headers",
                Frames.list(
                    Stream.generate(() -> Arrays.copyOf(forks.next().serialize(), 81))
                        .limit(2000)
                        .toList())));
    node.mine(now, PAY);

    assertRefusedAndThenRecovers("over 100000 headers");
  }

  @Test
  void unknownMessagesAndUnaskedBlocksAreIgnored() {
    startInSync();
    NodeChain other = new NodeChain();
    node.sendToAll("novelty", new byte[3_000_000]);
    node.sendToAll(
        "block", other.block(other.mine(Instant.now(), List.of(FORGED)).hash()).orElseThrow());
    mine(1, PAY);

    assertThat(api.payments())
        .extracting(payment -> payment.path("id").asText())
        .containsExactly(ID.toString());
  }

  @Test
  void anHonestPeerServesTheBlockThatAnotherWithholds() throws IOException {
    try (LoopbackNode honest = new LoopbackNode(Network.REGTEST, chain, 0)) {
      start(settings(node.address(), honest.address()));
      Wait.until("both answer", () -> daemon.status().connectedPeers() == 2);
      tamper("block", block -> new byte[0]);
      mine(4, PAY);

      assertThat(api.payment(ID).path("state").asText()).isEqualTo("safe");
    }
  }

  @Test
  void aWithheldBlockDoesNotKeepOutAnHonestOneOfEqualWork() throws IOException {
    NodeChain withheld = new NodeChain(chain.tip(), 1);
    try (LoopbackNode liar = new LoopbackNode(Network.REGTEST, withheld, 0)) {
      startInSync();
      start(settings(node.address(), liar.address()));
      liar.frameWith(
          (command, payload) -> command.equals("block") ? new byte[0] : frame(command, payload));
      liar.mine(Instant.now(), FORGED);
      api.awaitProblem("No peer gives block 2");
      mine(1, PAY);

      assertThat(api.payments())
          .extracting(payment -> payment.path("id").asText())
          .containsExactly(ID.toString());
    }
  }

  @Test
  void theMostWorkWinsAndEitherPeerMayFail() throws IOException {
    NodeChain longer = new NodeChain();
    IntStream.range(0, 3).forEach(unused -> longer.mine(Instant.now().minusSeconds(60), List.of()));
    chain.mine(Instant.now(), List.of(PAY));
    try (LoopbackNode second = new LoopbackNode(Network.REGTEST, longer, 0)) {
      start(settings(node.address(), second.address()));
      api.awaitSyncedAt(longer.tip());
    }
    api.awaitProblem("with less work");
    assertThat(api.get("/readyz").statusCode()).isEqualTo(503);

    node.mine(Instant.now());
    mine(1);

    assertThat(api.payment(ID).path("confirmations").asInt()).isEqualTo(3);
  }

  @Test
  void aReadyDaemonFindsWhatEnteredTheMempoolWhileItWasAway() {
    IntStream.range(0, 2500)
        .forEach(i -> chain.accept(Coins.spend(Coins.coin(100 + i), Coins.to(Coins.PAYER, 1))));
    chain.accept(PAY);
    startInSync();

    assertThat(shop.hears(ID, "payment.seen").path("state").asText()).isEqualTo("seen");
  }

  @Test
  void aNodeWithTheRulesOfBitcoinKnotsIsRefusedByName() throws InterruptedException {
    tamper(
        "version",
        honest -> {
          byte[] version = honest.clone();
          version[7] |= 0x18; // The service bits 27 and 28, in the field that starts at byte 4.
          return frame("version", version);
        });

    PeerCheck.Result checked = PeerCheck.of(Network.REGTEST, node.address(), null, false);
    assertThat(checked.reached()).isFalse();
    assertThat(checked.summary()).contains("Bitcoin Knots", "give it a Bitcoin Core node");
    start(settings(node.address()));
    api.awaitProblem("Bitcoin Knots");
    assertThat(api.get("/readyz").statusCode()).isEqualTo(503);
  }
}
