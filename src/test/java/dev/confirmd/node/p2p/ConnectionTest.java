package dev.confirmd.node.p2p;

import static org.assertj.core.api.Assertions.assertThat;

import dev.confirmd.bitcoin.Tx;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.LiveTest;
import dev.confirmd.testing.Relay;
import dev.confirmd.testing.Slow;
import dev.confirmd.testing.Wait;
import java.io.IOException;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

/** The way to a node may be slow, or lead through Tor, and the node may be btcd. */
@Slow
class ConnectionTest extends LiveTest {
  @Test
  void aBlockThatComesSteadilyIsWaitedForPastThePatienceWithSilence() throws IOException {
    try (Relay line = new Relay(node.address(), false)) {
      start(settings(line.address()));
      api.awaitSyncedAt(chain.tip());
      line.limitTo(2_000);

      // About 10 kB, so five seconds against a patience of three.
      mine(
          1,
          PAY,
          Coins.spend(
              Coins.coin(2),
              Collections.nCopies(320, Coins.to(Coins.PAYER, 1)).toArray(Tx.Output[]::new)));

      assertThat(api.payment(ID).path("state").asText()).isEqualTo("confirming");
      assertThat(line.connections()).hasSize(1);
    }
  }

  @Test
  void anOnionPeerIsNamedToTheProxyAndAnyOtherIsDialledDirectly() throws IOException {
    String onion = "a".repeat(56) + ".onion:18444";
    try (Relay tor = new Relay(node.address(), true)) {
      start(settings(onion, node.address()) + "proxy: socks5://" + tor.address());

      Wait.until("both answer", () -> daemon.status().connectedPeers() == 2);
      assertThat(tor.connections()).containsExactly(onion);
    }
    api.awaitProblem(onion, "check that Tor is running");
  }

  /**
   * btcd's MsgSendAddrV2.BtcDecode refuses that message below protocol 70016, which ends its
   * handshake.
   */
  @Test
  void theHandshakeHasNoMessageThatIsNewerThanItsVersion() throws IOException {
    try (Relay line = new Relay(node.address(), false)) {
      start(settings(line.address()));
      api.awaitSyncedAt(chain.tip());

      assertThat(line.sent())
          .containsSubsequence("version", "verack", "getheaders")
          .doesNotContain("sendaddrv2");
    }
  }

  @Test
  void aRescanOverASlowLineLetsNewPaymentsThrough() throws IOException {
    Tx.Output[] padding =
        Collections.nCopies(64, Coins.to(Coins.PAYER, 1)).toArray(Tx.Output[]::new);
    IntStream.range(0, 100)
        .forEach(
            i -> chain.mine(Instant.now(), List.of(Coins.spend(Coins.coin(100 + i), padding))));
    try (Relay line = new Relay(node.address(), false)) {
      start(settings(line.address()));
      api.awaitSyncedAt(chain.tip());
      line.limitTo(3_000);
      assertThat(
              api.start("POST", "/v1/watches/till/rescan", "{\"from_height\": 1}")
                  .join()
                  .statusCode())
          .isEqualTo(202);

      // Eight of these blocks at once would hold each poll back for longer than its answer holds.
      Wait.until(
          "it is under way",
          () -> api.json("/v1/watches/till").at("/rescan/next_height").asInt() > 7);
      mine(1, PAY);

      assertThat(api.json("/v1/watches/till").at("/rescan/next_height").asInt()).isBetween(8, 50);
    }
  }
}
