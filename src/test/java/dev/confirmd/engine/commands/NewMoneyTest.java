package dev.confirmd.engine.commands;

import static dev.confirmd.testing.Coins.KIOSK;
import static dev.confirmd.testing.Coins.PAYER;
import static dev.confirmd.testing.Coins.STALL;
import static dev.confirmd.testing.Coins.TILL;
import static dev.confirmd.testing.Coins.coin;
import static dev.confirmd.testing.Coins.spend;
import static dev.confirmd.testing.Coins.to;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.confirmd.bitcoin.Header;
import dev.confirmd.bitcoin.Network;
import dev.confirmd.bitcoin.regtest.RawTx;
import dev.confirmd.ledger.watch.Watch;
import dev.confirmd.store.Stores;
import dev.confirmd.testing.Coins;
import dev.confirmd.testing.Rig;
import dev.confirmd.testing.RigTest;
import dev.confirmd.testing.Told;
import dev.confirmd.testing.Wallet;
import dev.confirmd.wallet.descriptor.Address;
import dev.confirmd.wallet.descriptor.Descriptor;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.List;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.NullSource;
import org.junit.jupiter.params.provider.ValueSource;

/** An invoice is paid only by new money. */
class NewMoneyTest extends RigTest {
  private static final RawTx PART = Coins.payment(1, 150_000);
  private static final RawTx CHANGE = spend(PART.output(0), to(TILL, 140_000), to(PAYER, 9_000));

  private void order() {
    rig.invoice("order", 250_000, TILL);
  }

  private void addWallet(Integer sinceHeight) {
    Descriptor wallet = Descriptor.parse(Wallet.DESCRIPTOR, Network.REGTEST);
    rig.addWatch(new Watch("shop", wallet, "default", 0, 5, 0, sinceHeight, BigDecimal.ZERO, "{}"));
  }

  private Address issue() {
    return rig.invoice("order", 10_000, "shop").value().invoice().address();
  }

  @Test
  void aFirstStartMakesNoInvoiceUntilItHasCaughtUp() {
    rig = new Rig();
    rig.config = Rig.config(folder, Wallet.watch("gap_limit: 5") + "start_height: 1");
    rig.mineQuickly(6, Wallet.payment(0));
    rig.start();
    rig.step();
    assertThatThrownBy(this::issue).hasMessageContaining("yet to catch up");

    rig.restart();

    assertThat(issue()).isEqualTo(Wallet.address(1));
  }

  @ParameterizedTest
  @CsvSource({"121, 0", "119, 250000"})
  void anOutageStopsNoSaleButABlockFromLongBeforeTheInvoiceDoesNotPayIt(int minutesOld, long seen) {
    rig.crash();
    rig.mineAfter(1, PAY);
    rig.pass(Duration.ofMinutes(minutesOld));
    rig.start();
    rig.step();
    order();

    rig.connect();
    rig.deliverAll();

    assertThat(rig.invoice("order").path("seen_sats").asLong()).isEqualTo(seen);
    assertThat(rig.state(ID)).isEqualTo("confirming");
  }

  @Test
  void norDoesOneThatARejoiningNodeAnnounces() {
    Header old = rig.chain.mine(rig.now.plusSeconds(60), List.of(PAY));
    rig.pass(Duration.ofHours(5));
    order();

    rig.announce(List.of(old));
    rig.deliverAll();

    assertInvoice("open", 0, 0, false);
  }

  @Test
  void norOneThatWasAnnouncedAndStillOnItsWay() {
    rig.pass(Duration.ofMinutes(1));
    rig.announce(List.of(rig.chain.mine(rig.now, List.of(PAY))));
    rig.deliverOne();
    order();

    rig.deliverAll();

    assertInvoice("open", 0, 0, false);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void moneyFromAnOldMempoolLeavesTheInvoiceOnceItsBlockShowsItsAge(boolean announced) {
    rig.pass(Duration.ofHours(5));
    order();
    rig.relay(PAY);
    if (!announced) {
      rig.crash();
    }
    rig.mineStamped(rig.now.minus(Duration.ofHours(4)), PAY);

    rig.restart();

    assertInvoice("open", 0, 0, false, "processing", "reopened");
    assertThat(rig.payment(ID).path("invoice_id").isNull()).isTrue();
  }

  @ParameterizedTest
  @NullSource
  @ValueSource(ints = 1)
  void aNewWatchReadsTheMempoolBeforeItsFirstInvoice(Integer sinceHeight) {
    rig.relay(Wallet.payment(0));
    rig.node.listsMempoolAtOnce = false;
    addWallet(sinceHeight);
    rig.deliverAll();
    assertThatThrownBy(this::issue).hasMessageContaining("still catching up");

    rig.node.announceTxs(rig.chain.mempool());
    rig.deliverAll();

    assertThat(issue()).isEqualTo(Wallet.address(1));
  }

  @Test
  void aMempoolThatIsNeverListedIsNotWaitedForLong() {
    rig.node.listsMempoolAtOnce = false;
    addWallet(null);
    rig.deliverAll();

    rig.idle(Duration.ofSeconds(3));

    assertThat(issue()).isEqualTo(Wallet.address(0));
  }

  @Test
  void aRescanThatMovesTheWindowReadsTheMempoolOnceMore() {
    rig.mineAfter(1, Wallet.payment(4));
    rig.mineQuickly(30, Wallet.payment(9));
    rig.mineAfter(1, Wallet.payment(14));
    rig.relay(Wallet.payment(15));

    addWallet(1);
    rig.deliverAll();
    rig.poll();

    assertThat(issue()).isEqualTo(Wallet.address(16));
  }

  @Test
  void anOutputThatWasPassedOverInAKnownTransactionPaysNoLaterInvoice() {
    RawTx both = spend(coin(1), to(TILL, 1_000), to(PAYER, 250_000));
    rig.relay(both);
    rig.invoice("order", 250_000, PAYER);

    rig.mineQuickly(4, both);

    assertInvoice("open", 0, 0, false);
  }

  @ParameterizedTest
  @ValueSource(strings = {"in the mempool", "in the same block", "once it is final"})
  void changeIsListedButIsInNoInvoiceSumOrEvent(String spent) {
    configure("risk: {final_depth: 4}");
    order();
    if (spent.endsWith("mempool")) {
      rig.relay(PART, CHANGE);
      assertThat(rig.store.tables().payments().pending().sats()).isEqualTo(150_000);
      assertThat(rig.engine.status().inFlight()).hasSize(1);
    }
    if (spent.endsWith("final")) {
      rig.mineQuickly(4, PART);
      rig.restart();
      rig.mineQuickly(4, CHANGE);
    } else {
      rig.mineQuickly(4, PART, CHANGE);
    }

    assertInvoice("open", 150_000, 150_000, false);
    assertThat(rig.payment(CHANGE.output(0)).path("change").asBoolean()).isTrue();
    assertThat(Told.about(rig.events, CHANGE.output(0))).isEmpty();
  }

  @Test
  void changeThatIsSeenBeforeItsParentLeavesTheInvoice() {
    order();
    rig.relay(CHANGE);

    rig.mineQuickly(4, PART, CHANGE);

    assertInvoice("open", 150_000, 150_000, false);
  }

  @Test
  void changeThatWasCreditedBeforeARescanFoundItsParentIsRevoked() {
    configure("watches: []");
    rig.mineAfter(1, PART);
    restartWith("");
    order();
    rig.mineQuickly(4, CHANGE);

    rig.engine.shop().watches().rescan("till", 1, false);
    rig.deliverAll();

    assertThat(rig.story(CHANGE.output(0))).containsExactly("seen", "safe", "revoked");
    assertInvoice("open", 0, 0, false);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void anAncestorThatIsMinedAlreadyIsNoNewPayment(boolean restarted) {
    RawTx parent = spend(coin(1), to(PAYER, 250_000), to(Coins.address(8), 2_000));
    rig.mineAfter(1, parent);
    if (restarted) {
      rig.restart();
    }
    rig.invoice("order", 250_000, PAYER);

    rig.relay(spend(parent.output(1), to(PAYER, 1_000)));

    assertThat(rig.payments()).hasSize(1);
    assertInvoice("open", 1_000, 0, false);
  }

  @Test
  void norIsOneThatWasMinedBetweenItsAnnouncementAndOurRequest() {
    RawTx old = spend(coin(1), to(PAYER, 250_000));
    rig.mineAfter(1, old);
    rig.invoice("order", 250_000, PAYER);

    rig.announceTx(old);
    rig.deliverAll();

    assertThat(rig.payments()).isEmpty();
  }

  @ParameterizedTest(name = "{0} replaced by {1} counts: {2}")
  @CsvSource({
    "1000, 250000, true",
    "1000, 125000, true",
    "900000, 250000, true",
    "250000, 500000, true",
    "300000, 299000, false",
    "250000, 250001, false",
    "1000, 1000, false"
  })
  void aReplacementOfOlderMoneyCountsUnlessItIsAFeeBump(long old, long sats, boolean counts) {
    rig.relay(Coins.payment(1, old));
    order();

    rig.relay(spend(coin(1), to(TILL, sats), to(PAYER, 1)));

    assertThat(rig.invoice("order").path("seen_sats").asLong()).isEqualTo(counts ? sats : 0);
  }

  @Test
  void theDescendantsOfADoubleSpentPaymentAreDoubleSpent() {
    RawTx parent = spend(coin(1), to(KIOSK, 1_000), to(PAYER, 600_000));
    RawTx child = spend(parent.output(1), to(TILL, 250_000), to(PAYER, 300_000));
    RawTx grandchild = spend(child.output(1), to(STALL, 1_000));
    RawTx rival = spend(coin(1), to(PAYER, 1));
    order();
    rig.mineAfter(1, parent);
    rig.mineAfter(1);
    rig.mineAfter(1, child);
    rig.mineAfter(1);
    rig.relay(grandchild);

    rig.reorganise(4, 0, rival);

    assertThat(
            Stream.of(child, grandchild)
                .map(tx -> rig.payment(tx.output(0)).path("conflict_txid").asText()))
        .containsOnly(rival.txid().toString());
    assertInvoice("open", 0, 0, false, "processing", "reopened");
  }

  @Test
  void aRescanThatHasMovedTheWindowHoldsInvoicesUntilItEnds() {
    rig.mineQuickly(60);
    rig.mineQuickly(60, Wallet.payment(4));
    rig.relay(Wallet.payment(5));
    addWallet(1);
    while (rig.payments().isEmpty()) {
      rig.step();
      rig.deliverOne();
    }
    assertThatThrownBy(this::issue).hasMessageContaining("still catching up");

    rig.deliverAll();
    rig.poll();

    assertThat(issue()).isEqualTo(Wallet.address(6));
  }

  @Test
  void aMempoolThatMovesTheWindowIsReadOnceMore() {
    rig.relay(Wallet.payment(5), Wallet.payment(4));

    addWallet(null);
    rig.deliverAll();
    rig.poll();

    assertThat(issue()).isEqualTo(Wallet.address(6));
  }

  @Test
  void aMempoolThatIsKnownToHoldSomethingIsWaitedFor() {
    rig.relay(Wallet.payment(0));
    rig.node.listsMempoolAtOnce = false;
    addWallet(1);
    rig.deliverAll();

    rig.idle(Duration.ofSeconds(29));

    assertThatThrownBy(this::issue).hasMessageContaining("still catching up");
  }

  @Test
  void changeThatAnEarlierReleaseCountedLeavesTheInvoiceAtTheNextStart() {
    order();
    rig.mineAfter(1, PART, CHANGE);
    rig.crash();
    Stores.execute(
        "UPDATE payments SET is_change = FALSE, is_own = FALSE, invoice_id = 'order', invoice_sats = 250000");
    // As the migrations leave such data.
    Stores.execute("UPDATE daemon_state SET own_unmarked_through = 2");
    Stores.execute(
        "UPDATE invoices SET payment_count = 2, seen_sats = (SELECT SUM(amount_sats) FROM payments)");

    rig.restart();
    rig.mineQuickly(4);

    assertInvoice("open", 150_000, 150_000, false);
  }

  @Test
  void aReplacementThatUndoesChangeIsNotTakenForOlderMoney() {
    order();
    rig.relay(PART, CHANGE);

    rig.relay(Coins.payment(1, 100_000));

    assertInvoice("open", 100_000, 0, false);
  }

  @Test
  void oneConnectionThatEndsByChanceIsNoRefusalOfTheMempool() {
    rig.relay(Wallet.payment(0));
    addWallet(null);
    rig.step();
    rig.node.queue.clear();
    rig.disconnect();
    rig.deliverAll();

    rig.connect();
    rig.deliverAll();

    assertThat(issue()).isEqualTo(Wallet.address(1));
  }
}
