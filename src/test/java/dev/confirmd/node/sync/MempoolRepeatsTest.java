package dev.confirmd.node.sync;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.engine.commands.Refusal;
import dev.confirmd.ledger.watch.Watch;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.RigTest;
import dev.confirmd.testing.Wallet;
import dev.confirmd.wallet.descriptor.Descriptor;
import java.time.Duration;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class MempoolRepeatsTest extends RigTest {
  private static final RawTx KNOWN = Coins.payment(2, 1000);

  @ParameterizedTest(name = "loaded after {0} s, found after {1} s")
  @CsvSource({"1, 10", "60, 180"})
  void whatANodeLoadsInSilenceIsFoundAndNothingIsFetchedTwice(int loaded, int found) {
    rig.chain.accept(KNOWN);
    rig.restart();
    rig.idle(Duration.ofSeconds(loaded));
    rig.chain.accept(PAY);

    rig.idle(Duration.ofSeconds(found - loaded - 1L));
    assertThat(rig.payments()).doesNotContainKey(ID.toString());
    rig.idle(Duration.ofSeconds(1));
    assertThat(rig.state(ID)).isEqualTo("seen");

    rig.idle(Duration.ofMinutes(10));
    assertThat(rig.node.fetched).containsOnlyOnce(KNOWN.txid(), PAY.txid());
    assertThat(rig.problems()).isEmpty();
  }

  @Test
  void aNewWalletHasAllOfItFetchedAgainEvenWhileARepeatIsDue() {
    RawTx earlier = Wallet.payment(0);
    rig.relay(earlier);
    rig.idle(Duration.ofSeconds(11));

    rig.addWatch(Watch.of("shop", Descriptor.parse(Wallet.DESCRIPTOR, Network.REGTEST)));
    rig.deliverAll();

    assertThat(rig.state(earlier.output(0))).isEqualTo("seen");
  }

  @Test
  void aNodeThatAnnouncesButNeverListsIsFoundOut() {
    rig.node.offersMempool = false;
    rig.node.listsMempoolAtOnce = false;
    restartWith("request_mempool: true");
    rig.idle(Duration.ofMinutes(5));
    assertThat(rig.problems()).contains("Either that is empty");

    rig.relay(KNOWN);
    rig.idle(Duration.ofSeconds(31));
    assertThat(rig.problems())
        .contains("ignores the request for its mempool", "whitelist=mempool@");
    assertThat(rig.isInSync()).isTrue();
  }

  @Test
  void anAnnouncementThatCrossesOurRequestIsNotTakenForTheList() {
    rig.node.listsMempoolAtOnce = false;
    rig.chain.accept(KNOWN);
    rig.announceTx(KNOWN);
    rig.addWatch(Watch.of("shop", Descriptor.parse(Wallet.DESCRIPTOR, Network.REGTEST)));
    rig.deliverAll();
    rig.idle(Duration.ofSeconds(2));

    assertThatThrownBy(() -> rig.invoice("order", 1000, "shop")).isInstanceOf(Refusal.class);
  }
}
